//! Reads one line of an equalizer file, word by word, in any letter case and with or without spaces.

use crate::FileError;

pub(super) struct Words {
    line: String,
    position: usize,
}

impl Words {
    pub(super) fn new(line: &str) -> Self {
        let mut plain = String::with_capacity(line.len());
        let mut letters = line.chars().peekable();
        while let Some(letter) = letters.next() {
            let is_in_number =
                plain.ends_with(|last: char| last.is_ascii_digit()) && letters.peek().is_some_and(char::is_ascii_digit);
            match letter {
                ',' => plain.push('.'),
                // Minus signs, as they come from a web page.
                '\u{2212}' | '\u{2013}' => plain.push('-'),
                // Unbreakable spaces between thousands.
                '\u{a0}' | '\u{202f}' if is_in_number => {}
                // Files that were joined keep their byte-order marks.
                '\u{feff}' | '\u{200b}' => {}
                _ => plain.push(letter),
            }
        }
        Self { line: plain, position: 0 }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.rest().is_empty()
    }

    /// Goes past `word`, if it comes next.
    pub(super) fn take(&mut self, word: &str) -> bool {
        let rest = self.rest();
        let letters = rest.find(|letter: char| !letter.is_alphabetic()).unwrap_or(rest.len());
        let is_next = rest.get(..letters.max(1)).is_some_and(|next| next.eq_ignore_ascii_case(word));
        if is_next {
            self.advance(word.len());
        }
        is_next
    }

    /// Goes past `word`, if it comes next and no number follows it.
    pub(super) fn take_flag(&mut self, word: &str) -> bool {
        let start = self.position;
        let is_flag = self.take(word) && self.peek_number().is_none();
        if !is_flag {
            self.position = start;
        }
        is_flag
    }

    pub(super) fn peek_number(&self) -> Option<&str> {
        let rest = self.rest();
        let number = rest.split(|letter: char| !letter.is_ascii_digit() && !"+-.eE".contains(letter)).next()?;
        number.parse::<f64>().is_ok().then_some(number)
    }

    pub(super) fn take_number(&mut self) -> Option<f64> {
        let number = self.peek_number()?;
        let value = number.parse().ok();
        self.advance(number.len());
        value
    }

    /// The number that follows the word `after`, and its unit if that is written.
    pub(super) fn quantity(&mut self, after: &str, unit: &str) -> Result<f64, FileError> {
        let value = self.take_number().ok_or_else(|| self.expected(&format!("a number after {after}")))?;
        self.take(unit);
        Ok(value)
    }

    pub(super) fn expected(&self, what: &str) -> FileError {
        match self.rest().split_whitespace().next() {
            Some(found) => {
                FileError::new(format!("expected {what}, and found '{:.40}'", found.escape_debug().to_string()))
            }
            None => FileError::new(format!("expected {what}, but the line ends")),
        }
    }

    fn rest(&self) -> &str {
        self.line[self.position..].trim_start()
    }

    fn advance(&mut self, bytes: usize) {
        self.position = self.line.len() - self.rest().len() + bytes;
    }
}

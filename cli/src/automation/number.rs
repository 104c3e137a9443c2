//! Numbers as spreadsheets spell them in different countries.

/// What separates a file's whole seconds from their fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
    /// Nothing in the file tells, or it uses both.
    Unknown,
}

impl DecimalMark {
    /// Judges by the times that can be read only one way, then by the values, then by the separator.
    pub(super) fn of<'a>(rows: impl Iterator<Item = [&'a str; 3]> + Clone, separator: u8) -> Self {
        let in_times = |mark| rows.clone().any(|[time, ..]| last_mark(time) == Some(mark) && !may_be_thousands(time));
        // A point in a value proves nothing: layouts are called 5.1 everywhere.
        let comma_in_values = || rows.clone().any(|[.., value]| value.contains(','));
        match (in_times('.'), in_times(',')) {
            (true, false) => Self::Point,
            (false, true) => Self::Comma,
            (false, false) if comma_in_values() => Self::Comma,
            (false, false) if separator == b';' && rows.clone().any(|[time, ..]| time.contains(',')) => Self::Comma,
            _ => Self::Unknown,
        }
    }
}

fn last_mark(text: &str) -> Option<char> {
    text.chars().rfind(|c| matches!(c, '.' | ','))
}

/// True of `1,500` and `12.250`, and not of `0.250` or `1,5`.
fn may_be_thousands(text: &str) -> bool {
    text.split_once(['.', ',']).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && whole.bytes().chain(rest.bytes()).all(|byte| byte.is_ascii_digit())
    })
}

/// A time in seconds, or as `h:mm:ss` with any fraction.
pub(super) fn seconds(text: &str, mark: DecimalMark) -> Result<f64, String> {
    let against_the_file = matches!(
        (last_mark(text), mark),
        (Some(','), DecimalMark::Point | DecimalMark::Unknown) | (Some('.'), DecimalMark::Comma)
    );
    if against_the_file && may_be_thousands(text) {
        return Err(format!(
            "the time '{text:.40}' may have a decimal mark or a thousands separator; save the times without thousands \
             separators and with one kind of decimal mark"
        ));
    }
    let parts: Option<Vec<f64>> =
        text.trim_end_matches(['s', 'S']).split(':').map(|part| plain(part).parse().ok()).collect();
    let seconds = match parts.as_deref() {
        Some(&[seconds]) => seconds,
        Some(&[hours, minutes, seconds]) if !text.contains('-') => (hours * 60.0 + minutes) * 60.0 + seconds,
        _ => f64::NAN,
    };
    if !(seconds.is_finite() && seconds >= 0.0) {
        return Err(format!("'{text:.40}' is not a time; write the seconds from the start, as in 12.5"));
    }
    // Adding zero turns −0 into 0, which sorts with the other zeros.
    Ok(seconds + 0.0)
}

/// With a decimal point, an ASCII minus and no grouping.
fn plain(text: &str) -> String {
    let grouping = if last_mark(text) == Some(',') { '.' } else { ',' };
    let kept = text.chars().filter(|&c| c != grouping && !c.is_whitespace() && !matches!(c, '\'' | '’'));
    kept.map(|c| match c {
        ',' => '.',
        '−' | '–' => '-',
        other => other,
    })
    .collect()
}

/// What a value may have been before a spreadsheet took it for a number: `5,10` was 5.1, `5` was 5.0, `3.00` was 3.
pub(super) fn respellings(text: &str) -> impl Iterator<Item = String> {
    let plain = plain(text);
    let number = plain.parse::<f64>().ok();
    let spellings = number.into_iter().flat_map(|number| [number.to_string(), format!("{number:?}")]);
    [plain].into_iter().chain(spellings)
}

//! Text in iXML. Recorders put notes and names there as they were typed, with `&` and `<` unescaped.

/// The elements that hold what a person typed.
const TYPED: [&str; 7] = ["NOTE", "NAME", "PROJECT", "SCENE", "TAKE", "TAPE", "SYNC_POINT_COMMENT"];
const LONGEST_REFERENCE_BYTES: usize = 10;

fn is_allowed(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{fffe}' | '\u{ffff}')
}

/// Without the characters that XML cannot hold at all.
pub(super) fn escaped(text: &str) -> String {
    text.replace(|c| !is_allowed(c), "").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// An ampersand that starts no reference stays as it is.
pub(super) fn unescaped(xml: &str) -> String {
    if let Some(text) = xml.trim().strip_prefix("<![CDATA[").and_then(|rest| rest.strip_suffix("]]>")) {
        return text.to_owned();
    }
    let mut parts = xml.split('&');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| match reference(part) {
        Some((c, rest)) => text + c.encode_utf8(&mut [0; 4]) + rest,
        None => text + "&" + part,
    })
}

/// The character that follows an ampersand as `amp;` or `#38;`, and what comes after it.
fn reference(text: &str) -> Option<(char, &str)> {
    let (name, rest) = text.split_once(';').filter(|(name, _)| name.len() < LONGEST_REFERENCE_BYTES)?;
    let code = match name {
        "amp" => '&'.into(),
        "lt" => '<'.into(),
        "gt" => '>'.into(),
        "quot" => '"'.into(),
        "apos" => '\''.into(),
        _ => match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        },
    };
    char::from_u32(code).filter(|&c| is_allowed(c)).map(|c| (c, rest))
}

/// The same document with all of its text escaped.
pub(super) fn mended(xml: &str) -> String {
    let mut xml = xml.replace(|c| !is_allowed(c), "");
    for name in TYPED {
        let (start, end) = (format!("<{name}>"), format!("</{name}>"));
        let mend = |part: &str| match part.strip_suffix(&end).and_then(|part| part.split_once(&start)) {
            Some((before, text)) => format!("{before}{start}{}{end}", escaped(&unescaped(text))),
            None => part.to_owned(),
        };
        xml = xml.split_inclusive(&end).map(mend).collect();
    }
    let mut parts = xml.split('&');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |xml, part| xml + if reference(part).is_some() { "&" } else { "&amp;" } + part)
}

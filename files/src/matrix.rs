//! Custom matrices as CSV: a row for each output and a column for each input, under the channels' names.

use std::path::Path;

use periphon_dsp::{CustomMatrix, MAX_CHANNELS};

use crate::FileError;
use crate::text::{check_size, decode_text, excerpt, read_limited};

const LIMIT_MIB: u64 = 1;
const SEPARATORS: [u8; 4] = *b",;\t|";
/// The top left cell, as it is written.
const CORNER: &str = "gain";
/// Titles and notes may stand above the table, but not so many.
const MOST_TITLE_LINES: usize = 50;

/// Reads a matrix file. The matrix takes the file's name.
///
/// # Errors
/// The file cannot be read, is larger than 1 MiB, or has a cell that is wrong. The error names the line.
pub fn read_matrix(path: &Path) -> Result<CustomMatrix, FileError> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    parse_matrix(&name, read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))
}

/// Reads the content of a matrix file, as a spreadsheet saves it: in any usual encoding, with any usual separator, and
/// with decimal points or commas.
///
/// # Errors
/// As [`read_matrix`].
pub fn parse_matrix(name: &str, content: impl AsRef<[u8]>) -> Result<CustomMatrix, FileError> {
    check_size(content.as_ref().len() as u64, LIMIT_MIB)?;
    let text = decode_text(content.as_ref()).replace("\r\n", "\n");
    let lines = (1..).zip(text.trim_end_matches(['\0', '\u{1a}']).split(['\n', '\r']));
    let mut lines = lines.filter(|(_, line)| !is_blank(line) && !line.trim_start_matches([' ', '"']).starts_with('#'));
    let header = lines.by_ref().take(MOST_TITLE_LINES).find_map(|(number, line)| Header::find(number, line));
    let header = header.ok_or_else(|| FileError::new("it holds no matrix; the first row of one reads 'gain,L,R,C'"))?;
    let inputs: Vec<&str> = header.inputs.iter().map(String::as_str).collect();
    let mut matrix = CustomMatrix::new(name, &inputs, &["1"]).map_err(|error| at_line(error, header.number))?;

    let (mut outputs, mut rows) = (Vec::new(), Vec::new());
    for (number, line) in lines.take(MAX_CHANNELS + 1) {
        let (output, gains) = header.read_row(line).map_err(|error| at_line(error, number))?;
        outputs.push(output);
        let names: Vec<&str> = outputs.iter().map(String::as_str).collect();
        matrix = CustomMatrix::new(name, &inputs, &names).map_err(|error| at_line(error, number))?;
        rows.push((number, gains));
    }
    if rows.is_empty() {
        return Err(at_line("no row follows the inputs' names; one for an output reads 'L,1,0,-3 dB'", header.number));
    }
    for (output, (number, gains)) in rows.into_iter().enumerate() {
        for (input, gain) in gains.into_iter().enumerate() {
            matrix
                .set_gain(output, input, gain)
                .map_err(|error| at_line(format!("under {}, {error}", inputs[input]), number))?;
        }
    }
    Ok(matrix)
}

/// The text that [`parse_matrix`] reads back as `matrix`.
pub fn matrix_to_csv(matrix: &CustomMatrix) -> String {
    let header = matrix.inputs().fold(CORNER.to_owned(), |line, input| format!("{line},{input}"));
    let row =
        |(output, gains): (&str, &[f32])| gains.iter().fold(output.to_owned(), |line, gain| format!("{line},{gain}"));
    [header].into_iter().chain(matrix.outputs().zip(matrix.rows()).map(row)).map(|line| line + "\n").collect()
}

/// Reads one cell of a matrix as a linear gain. It is a factor, a percentage, or in dB if it says so. An empty cell is 0.
///
/// # Errors
/// The text is none of these.
pub fn parse_matrix_gain(cell: &str) -> Result<f32, FileError> {
    let plain = cell.to_lowercase().replace(['\u{2212}', '\u{2013}'], "-").replace(',', ".").replace('∞', "inf");
    let plain: String = plain.trim_start_matches('\'').split_whitespace().collect();
    let number = |text: &str| text.parse::<f32>().ok().filter(|number| number.is_finite());
    let gain = match (plain.strip_suffix("db"), plain.strip_suffix('%')) {
        _ if matches!(&plain[..], "" | "-" | "off" | "-inf" | "-infdb") => Some(0.0),
        (Some(decibels), _) => number(decibels).map(|gain_db| 10f32.powf(gain_db / 20.0)),
        (_, Some(percent)) => number(percent).map(|percent| percent / 100.0),
        _ => number(&plain),
    };
    gain.ok_or_else(|| {
        FileError::new(format!("'{}' is no gain; write a factor such as 0.707, or -3 dB", excerpt(cell)))
    })
}

/// The row of the inputs' names.
struct Header {
    number: usize,
    separator: u8,
    /// The column of the outputs' names. A spreadsheet may have empty ones to its left.
    first_column: usize,
    inputs: Vec<String>,
}

impl Header {
    /// `None` if the line is a title or a note.
    fn find(number: usize, line: &str) -> Option<Self> {
        let is_channel = |text: &str| CustomMatrix::new("", &[text], &["1"]).is_ok();
        SEPARATORS.into_iter().find_map(|separator| {
            let cells = cells(line, separator).ok()?;
            let first_filled = cells.iter().position(|cell| !cell.is_empty())?;
            let has_corner = !is_channel(&cells[first_filled]);
            let first_column = first_filled.checked_sub(usize::from(!has_corner))?;
            let inputs = cells[first_column + 1..].to_vec();
            let known = inputs.iter().take(2 * MAX_CHANNELS).filter(|cell| is_channel(cell)).count();
            let is_header =
                2 * known > inputs.len() || cells[first_column].eq_ignore_ascii_case(CORNER) && !inputs.is_empty();
            is_header.then_some(Self { number, separator, first_column, inputs })
        })
    }

    /// The output's name and its gains.
    fn read_row(&self, line: &str) -> Result<(String, Vec<f32>), FileError> {
        let cells = cells(line, self.separator)?;
        let (left, row) = cells.split_at(self.first_column.min(cells.len()));
        let Some((output, gains)) = row.split_first().filter(|_| left.iter().all(String::is_empty)) else {
            return Err(FileError::new("the row must begin with an output's name, below the table's top left cell"));
        };
        if gains.len() > self.inputs.len() {
            let hint =
                if self.separator == b',' { "; with commas between the cells, write 0.5 and not 0,5" } else { "" };
            return Err(FileError::new(format!(
                "the row has {} gains for {} inputs{hint}",
                gains.len(),
                self.inputs.len()
            )));
        }
        if output.eq_ignore_ascii_case("equalizer") {
            return Err(FileError::new("a custom matrix has no equalizers; remove this second table"));
        }
        let gain = |(cell, input): (&String, &String)| {
            parse_matrix_gain(cell).map_err(|error| FileError::new(format!("under {input}, {error}")))
        };
        Ok((output.clone(), gains.iter().zip(&self.inputs).map(gain).collect::<Result<_, _>>()?))
    }
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|each| each.is_whitespace() || ",;|\"\u{feff}".contains(each))
}

/// One line's cells, without the empty ones at its end.
fn cells(line: &str, separator: u8) -> Result<Vec<String>, FileError> {
    if line.matches('"').count() % 2 == 1 {
        return Err(FileError::new("a quotation mark is opened and not closed"));
    }
    let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(line.as_bytes());
    let record = reader.records().next().transpose().map_err(FileError::new)?.unwrap_or_default();
    let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Ok(cells)
}

fn at_line(cause: impl std::fmt::Display, number: usize) -> FileError {
    FileError::new(cause).at(format_args!("line {number}"))
}

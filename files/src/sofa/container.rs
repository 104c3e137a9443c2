//! The HDF5 file in which SOFA keeps its arrays and attributes.

use hdf5_reader::error::Error;
use hdf5_reader::{Attribute, Dataset, Datatype, H5Type, Hdf5File, OpenOptions};

use super::LIMIT_MIB;
use crate::FileError;
use crate::text::excerpt;

const LIMIT_BYTES: usize = (LIMIT_MIB as usize) << 20;

pub(super) struct Container(Hdf5File);

impl Container {
    pub(super) fn open(bytes: Vec<u8>) -> Result<Self, FileError> {
        let size = bytes.len() as u64;
        let options = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(LIMIT_BYTES)
            .with_max_read_bytes(LIMIT_BYTES);
        let file = Hdf5File::from_vec_with_options(bytes, options).map_err(|error| match error {
            Error::InvalidMagic => FileError::new("not a SOFA file: it does not start like one"),
            error => damaged(error),
        })?;
        match file.superblock().eof_address {
            whole if whole > size => Err(FileError::new(format!("cut short: it has {size} of its {whole} bytes"))),
            _ => Ok(Self(file)),
        }
    }

    /// An attribute of the whole file.
    pub(super) fn text(&self, name: &str) -> Result<Option<String>, FileError> {
        Ok(find_text(&self.0.root_group().and_then(|root| root.attributes()).map_err(damaged)?, name))
    }

    pub(super) fn array(&self, name: &'static str) -> Result<Option<Array>, FileError> {
        let dataset = match self.0.dataset(name) {
            Ok(dataset) => dataset,
            Err(error) if matches!(cause(&error), Error::DatasetNotFound(_)) => return Ok(None),
            Err(error) => return Err(damaged(error).at(name)),
        };
        let values = numbers(&dataset).map_err(|error| error.at(name))?;
        let shape = dataset.shape().iter().map(|&size| size as usize).collect();
        Ok(Some(Array { name, shape, values, attributes: dataset.attributes() }))
    }
}

pub(super) struct Array {
    pub(super) name: &'static str,
    pub(super) shape: Vec<usize>,
    /// The last index runs fastest.
    pub(super) values: Vec<f32>,
    attributes: Vec<Attribute>,
}

impl Array {
    pub(super) fn text(&self, name: &str) -> Option<String> {
        find_text(&self.attributes, name)
    }

    pub(super) fn misshapen(&self, expected: &str) -> FileError {
        let sizes: Vec<String> = self.shape.iter().map(usize::to_string).collect();
        let size = if sizes.is_empty() { "1".into() } else { sizes.join(" × ") };
        FileError::new(format!("its size is {size}, and must be {expected}")).at(self.name)
    }
}

fn find_text(attributes: &[Attribute], name: &str) -> Option<String> {
    let text = attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name))?.read_string().ok()?;
    Some(text.trim_matches([' ', '\0']).to_owned())
}

/// The standard asks for doubles, but scripts also write floats, and integers for rates, delays and angles.
fn numbers(dataset: &Dataset) -> Result<Vec<f32>, FileError> {
    fn read<T: H5Type + Copy>(dataset: &Dataset, convert: impl Fn(T) -> f32) -> Result<Vec<f32>, FileError> {
        Ok(dataset.read_array().map_err(damaged)?.iter().copied().map(convert).collect())
    }
    match dataset.dtype() {
        Datatype::FloatingPoint { size: 8, .. } => read(dataset, |value: f64| value as f32),
        Datatype::FloatingPoint { size: 4, .. } => read(dataset, |value: f32| value),
        Datatype::FixedPoint { size: 8, signed: true, .. } => read(dataset, |value: i64| value as f32),
        Datatype::FixedPoint { size: 4, signed: true, .. } => read(dataset, |value: i32| value as f32),
        Datatype::FixedPoint { size: 2, signed: true, .. } => read(dataset, |value: i16| value.into()),
        _ => Err(FileError::new("it must hold floating-point numbers or signed integers")),
    }
}

fn cause(error: &Error) -> &Error {
    match error {
        Error::Context { source, .. } => cause(source),
        _ => error,
    }
}

fn damaged(error: Error) -> FileError {
    match cause(&error) {
        Error::ResourceLimit(_) => FileError::new(format!("larger than {LIMIT_MIB} MiB when unpacked")),
        Error::UnexpectedEof { .. } => FileError::new("damaged or cut short"),
        Error::UnsupportedFilter(filter) => {
            FileError::new(format!("compressed with {}; save it with deflate", excerpt(filter)))
        }
        cause => FileError::new(format!("damaged ({})", excerpt(cause))),
    }
}

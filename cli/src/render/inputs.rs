//! Opens and plans all that a render reads, so that what must be refused is refused before anything is written.

use std::path::PathBuf;
use std::sync::Arc;

use clap::ArgMatches;
use periphon_dsp::Param;
use periphon_files::{FileError, read_headphone_eq, read_hrtf_with_warning};

use super::player::Player;
use super::sum::Sum;
use crate::arguments::{Request, required};
use crate::automation::Automation;
use crate::plan::Plan;
use crate::{Refusal, console, input};
use periphon_io::stdio::is_standard;
use periphon_io::{AudioBuffer, Reader, Source};

/// Samples in flight at once: few enough that they stay in the processor's cache from reading to writing.
const CHUNK_SAMPLES: usize = 32_768;
const CHUNK_FRAMES_STEP: usize = 512;

pub(super) struct Inputs {
    pub(super) first: Reader,
    second: Option<(Plan, Reader)>,
    /// Every file that is read, which no output may replace.
    pub(super) paths: Vec<PathBuf>,
}

impl Inputs {
    /// The plan is the first input's, and tells of the output.
    pub(super) fn open(
        arguments: &ArgMatches,
        automation: &Automation,
        is_measured: bool,
    ) -> Result<(Self, Plan), Refusal> {
        let (path, added_path) = (required::<PathBuf>(arguments, "IN"), arguments.get_one::<PathBuf>("add"));
        if is_standard(path) && added_path.is_some_and(|path| is_standard(path)) {
            return Err("IN and --add cannot both be standard input; name a file for one of them".into());
        }
        let mut request = Request { has_second: added_path.is_some(), is_measured, ..request(arguments)? };
        request.adm.options.automated = automation.params();
        let first = input::open(path, arguments, &mut request)?;
        let mut paths = [&request.paths[..], &first.files].concat();
        paths.extend(arguments.get_one("automation").cloned());
        let (mut plan, first) = Plan::new(request, first, automation)?;
        let mut second = None;
        if let Some(path) = added_path {
            let mut request = plan.request_for_second()?;
            request.take_flag(arguments, "add-from", Param::From)?;
            let added = input::open(path, arguments, &mut request)?;
            paths.extend(request.paths.iter().chain(&added.files).cloned());
            second = Some(plan.add(request, added)?);
        }
        Ok((Self { first, second, paths }, plan))
    }

    /// What the longer one claims.
    pub(super) fn frames(&self) -> Option<u64> {
        self.second
            .iter()
            .try_fold(self.first.header.frames?, |first, (_, second)| Some(first.max(second.header.frames?)))
    }

    /// Them as they come out of the engine, and buffer to read that into.
    pub(super) fn mix(self, plan: &Plan, block_frames: Option<usize>) -> (Box<dyn Source>, AudioBuffer) {
        let width = self.first.header.channels.max(plan.output_channels);
        let first = Player::play(self.first, plan, block_frames);
        let chunk_frames = (CHUNK_SAMPLES / width).next_multiple_of(CHUNK_FRAMES_STEP);
        let buffer = AudioBuffer::new(width, chunk_frames.next_multiple_of(block_frames.unwrap_or(1)));
        let Some((plan, reader)) = self.second else { return (Box::new(first), buffer) };
        (Box::new(Sum::new(first, Player::play(reader, &plan, block_frames), plan.output_channels)), buffer)
    }
}

/// With the flags that only a render has.
fn request(arguments: &ArgMatches) -> Result<Request, FileError> {
    let mut request = Request { is_head_locked: *required(arguments, "head-locked"), ..Request::new(arguments)? };
    if let Some(path) = arguments.get_one::<PathBuf>("hrtf") {
        let (hrtf, warning) = read_hrtf_with_warning(path)?;
        warning.iter().for_each(console::warn);
        request.resources.hrtf = Some(Arc::new(hrtf));
        request.paths.push(path.clone());
    }
    if let Some(path) = arguments.get_one::<PathBuf>("headphone-eq") {
        request.headphone_eq = Some(read_headphone_eq(path)?);
        request.paths.push(path.clone());
    }
    Ok(request)
}

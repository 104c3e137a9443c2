//! Opens and plans all that a render reads, so that what must be refused is refused before anything is written.

use std::path::PathBuf;

use periphon_dsp::Param;
use periphon_io::{AudioBuffer, Error, Header, Reader};

use super::Options;
use super::album::{self, Joins};
use super::paths::Paths;
use super::player::Player;
use super::sum::Sum;
use crate::arguments::Selection;
use crate::plan::Plan;
use crate::{Refusal, input};

/// Samples in flight at once: few enough that they stay in the processor's cache from reading to writing.
const CHUNK_SAMPLES: usize = 32_768;
const CHUNK_FRAMES_STEP: usize = 512;

pub(super) struct Inputs {
    /// One file, or those of an album one after the other.
    pub(super) first: Reader,
    second: Option<(Plan, Reader)>,
    /// Of each of the first's files.
    pub(super) headers: Vec<Header>,
    pub(super) joins: Joins,
    /// Every file that is read, which no output may replace.
    pub(super) paths: Vec<PathBuf>,
}

impl Inputs {
    /// The plan is the first input's, and tells of the output.
    pub(super) fn open(files: &[Paths], options: &Options) -> Result<(Self, Plan), Refusal> {
        let Options { arguments, automation, .. } = options;
        let (mut readers, mut requests, mut paths) = (Vec::new(), Vec::new(), options.request.paths.clone());
        let mut earlier_seconds = 0.0;
        for Paths { input: path, .. } in files {
            let mut request = options.request.for_input(arguments);
            request.adm.options.automated = automation.params();
            request.adm.automation = automation.starting_at(earlier_seconds);
            let reader = input::open(path, arguments, &mut request)?;
            paths.extend(reader.files.iter().cloned());
            earlier_seconds += reader.header.frames.unwrap_or(0) as f64 / f64::from(reader.header.sample_rate);
            readers.push(reader);
            requests.push(request);
        }
        let headers = readers.iter().map(|reader| reader.header.clone()).collect();
        let (first, joins) = album::join(readers, &requests)?;
        let (mut plan, first) = Plan::new(requests.swap_remove(0), first, &options.played_automation())?;
        let mut second = None;
        if let Some(path) = arguments.get_one::<PathBuf>("add") {
            let mut request = plan.request_for_second()?;
            request.selection = Selection { tracks: None, ..options.request.selection };
            request.adm.options.automated = automation.params();
            request.adm.automation = automation.starting_at(0.0);
            request.take_flag(arguments, "add-from", Param::From)?;
            let added = input::open(path, arguments, &mut request)?;
            paths.extend(request.paths.iter().chain(&added.files).cloned());
            second = Some(plan.add(request, added)?);
        }
        Ok((Self { first, second, headers, joins, paths }, plan))
    }

    /// Them as they come out of the engine and at the output's rate, and a buffer to read that into.
    pub(super) fn mix(self, plan: &Plan, options: &Options) -> Result<(Reader, AudioBuffer), Error> {
        let block_frames = options.arguments.get_one::<u32>("block").map(|&frames| frames as usize);
        let width = self.first.header.channels.max(plan.output_channels);
        let chunk_frames = (CHUNK_SAMPLES / width).next_multiple_of(CHUNK_FRAMES_STEP);
        let buffer = AudioBuffer::new(width, chunk_frames.next_multiple_of(block_frames.unwrap_or(1)));
        let mut mix = Player::play(self.first, plan, block_frames);
        if let Some((plan, reader)) = self.second {
            mix = Sum::of(mix, Player::play(reader, &plan, block_frames));
        }
        Ok((mix.resampled(options.sample_rate.unwrap_or(plan.sample_rate))?, buffer))
    }
}

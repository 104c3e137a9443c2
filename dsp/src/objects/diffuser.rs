//! Decorrelates one speaker's diffuse sound from the others', without colour and without latency.

use crate::kit::Setup;

/// All-pass sections in series. Together they delay by about 7 ms: enough to tell speakers apart down to the low
/// middle, and too little for an echo.
const DELAYS_SECONDS: [f64; 5] = [0.0004, 0.0007, 0.0011, 0.0018, 0.0029];
const FEEDBACK: f32 = 0.55;

pub(super) struct Diffuser {
    sections: [Section; DELAYS_SECONDS.len()],
}

struct Section {
    line: Vec<f32>,
    position: usize,
    feedback: f32,
}

impl Diffuser {
    pub(super) fn new(setup: Setup, channel: usize) -> Self {
        let section = |index: usize| {
            // Steps of an irrational share keep each section's length, and its sign, apart from channel to channel.
            let spread = |root: f64| ((channel + 1) as f64 * root.sqrt()).fract();
            let root = [2.0, 3.0, 5.0, 7.0, 11.0][index];
            let frames = setup.frames(DELAYS_SECONDS[index] * (0.65 + 0.7 * spread(root))).max(1);
            let feedback = if spread(root + 15.0) < 0.5 { FEEDBACK } else { -FEEDBACK };
            Section { line: vec![0.0; frames], position: 0, feedback }
        };
        Self { sections: std::array::from_fn(section) }
    }

    pub(super) fn process(&mut self, samples: &mut [f32]) {
        for Section { line, position, feedback } in &mut self.sections {
            let mut rest = &mut *samples;
            while !rest.is_empty() {
                let (run, later) = rest.split_at_mut(rest.len().min(line.len() - *position));
                for (sample, kept) in run.iter_mut().zip(&mut line[*position..]) {
                    let fed = *sample + *feedback * *kept;
                    (*sample, *kept) = (*kept - *feedback * fed, fed);
                }
                (*position, rest) = ((*position + run.len()) % line.len(), later);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::setup;

    #[test]
    fn each_keeps_the_power_and_is_unlike_the_others_and_the_direct_sound() {
        let mut responses = vec![[&[1.0][..], &[0.0; 4799]].concat(); 33];
        (1..33).for_each(|index| Diffuser::new(setup(), index - 1).process(&mut responses[index]));
        for (index, first) in responses.iter().enumerate() {
            for (other, second) in responses.iter().enumerate() {
                let likeness: f32 = first.iter().zip(second).map(|(a, b)| a * b).sum();
                assert!(
                    if index == other { (likeness - 1.0).abs() < 1e-3 } else { likeness.abs() < 0.3 },
                    "{index} {other}"
                );
            }
        }
    }
}

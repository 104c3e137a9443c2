//! Fill under a voice, its three levels, its LFE and switching it on.

use std::f32::consts::FRAC_1_SQRT_2 as HALF;

use periphon_dsp::Param;

use crate::run::{Run, run};
use crate::signal::*;

/// Of 7.1.4.
const GROUPS: [(Param, std::ops::Range<usize>); 3] =
    [(Param::FillRear, 4..6), (Param::FillSide, 6..8), (Param::FillTop, 8..12)];

fn fill(text: &str) -> Run {
    run(&format!("to=7.1.4 fill=on {text}"))
}

#[test]
fn each_side_of_the_room_keeps_its_level_under_a_voice_at_any_pan() {
    let ambience = part(&noise(1, 2, 1.3), 0.0, 1.2);
    let voice = band(&noise(2, 1, 1.3), 400.0, 3_000.0).remove(0);
    let sides_db = |input: &Channels| {
        let behind = band(&part(&fill("").play(input)[4..], 0.7, 1.15), 700.0, 2_500.0);
        [0, 1].map(|side| db(behind.chunks(1).skip(side).step_by(2).map(power).sum()))
    };
    let alone = sides_db(&ambience);
    for pan_deg in [0.0f32, 11.0, 22.5, 36.0, 45.0, 70.0] {
        let (right, left) = pan_deg.to_radians().sin_cos();
        assert_close(&sides_db(&sum(&ambience, &spread(&voice, &[8.0 * left, 8.0 * right]))), &alone, 2.0);
    }
}

#[test]
fn sound_in_anti_phase_keeps_its_power() {
    let input = spread(&noise(3, 1, 0.8)[0], &[1.0, -1.0]);
    let gain_db = |input: &Channels| db(power(&part(&fill("").play(input), 0.4, 0.8)) / power(input));
    assert_close(&[gain_db(&input)], &[gain_db(&noise(3, 2, 0.8))], 1.0);
}

#[test]
fn a_level_scales_its_own_group_and_leaves_the_others() {
    let input = noise(4, 2, 0.7);
    let groups_db = |run: Run| {
        let output = part(&run.play(&input), 0.3, 0.7);
        GROUPS.map(|(_, channels)| db(power(&output[channels])))
    };
    let plain = groups_db(fill(""));
    for (group, (param, channels)) in GROUPS.into_iter().enumerate() {
        for level_db in [-9.0, 3.0] {
            let mut expected = plain;
            expected[group] += level_db;
            assert_close(&groups_db(fill(&format!("{}={level_db}", param.spec().id))), &expected, 0.4);
        }
        assert_eq!(peak(&fill(&format!("{}=off", param.spec().id)).play(&input)[channels]), 0.0);
    }
}

#[test]
fn the_shown_levels_are_the_heard_ones() {
    let run = fill("fill-side=-6 fill-rear=2 fill-top=-12");
    let (levels, output) = (run.routing(2).fill_levels(), part(&run.play(&noise(5, 2, 0.7)), 0.3, 0.7));
    let misses_db: Vec<f32> = levels
        .iter()
        .map(|level| {
            let output_index = level.output.unwrap();
            assert_eq!(level.control, GROUPS.iter().find(|group| group.1.contains(&output_index)).map(|group| group.0));
            db(power(&output[output_index..=output_index]) / level.gain.powi(2))
        })
        .collect();
    assert_close(&misses_db, &[misses_db[0]; 8], 0.5);
    assert!(fill("to=binaural").routing(2).fill_levels().iter().all(|level| level.output.is_none()));
    assert_eq!(fill("fill=off").routing(2).fill_levels(), []);
}

#[test]
fn the_lfe_adds_to_the_mains_in_a_calibrated_room() {
    for hz in [40.0, 90.0, 120.0, 160.0, 250.0] {
        let mut output = fill("fill-centre=0 fill-lfe=0").play(&spread(&tone(hz, 0.4), &[HALF; 2]));
        output[3].iter_mut().for_each(|sample| *sample *= 10f32.sqrt());
        let in_the_air = output.chunks(1).skip(1).fold(output[..1].to_vec(), |air, next| sum(&air, &next.to_vec()));
        let in_phase = 2.0 * HALF + 1.0 / (1.0 + (hz / 120.0).powi(4));
        assert_close(&[level_db(&in_the_air[0], hz)], &[2.0 * db(in_phase)], 0.4);
    }
}

#[test]
fn the_level_does_not_dip_when_fill_is_switched_on() {
    let input = noise(6, 2, 0.8);
    let (switched, steady) = (run("to=7.1.4").at(0.4, "fill", "on").play(&input), fill("").play(&input));
    for start in (0..15).map(|step| 0.42 + 0.02 * step as f32) {
        let [now, usual] = [&switched, &steady].map(|output| db(power(&part(output, start, start + 0.02))));
        assert_close(&[now], &[usual], 1.5);
    }
}

#[test]
fn a_level_moves_without_a_click_and_at_any_block_size() {
    let input = spread(&tone(200.0, 0.7), &[1.0, -1.0]);
    for (param, _) in GROUPS {
        let id = param.spec().id;
        let moved = fill("").at(0.4, id, "off").at(0.453, id, "6").at(0.5, id, "-20");
        let output = moved.play(&input);
        assert!(click_db(&part(&output, 0.3, 0.65)) < -70.0, "{id}");
        assert_eq!(Run { block_frames: 37, ..moved }.play(&input), output, "{id}");
    }
}

#[test]
fn derived_heights_are_as_loud_from_either_side_on_headphones() {
    let signal = noise(7, 1, 0.4).remove(0);
    for form in ["passive", "mono", "active"] {
        let run = run(&format!("to=binaural height-extract={form}"));
        for [own, other] in [[1.0, 0.0], [0.871, -0.49]] {
            let ears = |ls: f32, rs: f32| run.play(&spread(&signal, &[0.0, 0.0, 0.0, 0.0, ls, rs]));
            let (from_left, from_right) = (ears(own, other), ears(other, own));
            let [near, far] = [0, 1].map(|ear| db(power(&from_left[ear..=ear]) / power(&from_right[1 - ear..2 - ear])));
            assert_close(&[near, far], &[0.0; 2], 0.5);
        }
    }
}

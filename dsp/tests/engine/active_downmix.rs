use crate::mirror::ring;
use crate::run::run;
use crate::signal::*;

/// The worst band's distance from the sum of the two channels' energies.
fn energy_error_db(stereo: &Channels) -> f32 {
    let (mono, stereo) = (part(&run("to=mono downmix=active").play(stereo), 0.5, 1.0), part(stereo, 0.5, 1.0));
    let error_db = |low_hz: f32| {
        db(2.0 * power(&band(&mono, low_hz, low_hz + 500.0)) / power(&band(&stereo, low_hz, low_hz + 500.0)))
    };
    [250.0, 750.0, 1_750.0, 5_750.0].map(error_db).into_iter().fold(0.0, |worst, error| error.abs().max(worst))
}

#[test]
fn equal_opposed_and_delayed_copies_all_add_by_energy() {
    let signal = noise(1, 1, 1.1).remove(0);
    for gain in [1.0, -0.25, -1.0] {
        assert!(energy_error_db(&spread(&signal, &[1.0, gain])) < 0.5, "gain {gain}");
    }
    for delay_frames in [12, 48] {
        assert!(
            energy_error_db(&vec![signal[delay_frames..].to_vec(), signal[..signal.len() - delay_frames].to_vec()])
                < 2.0
        );
    }
}

#[test]
fn what_needs_no_correction_gets_none() {
    let signals = noise(2, 10, 0.8);
    let only = |channels: &[usize]| {
        spread(&signals[0], &std::array::from_fn::<f32, 10, _>(|each| f32::from(channels.contains(&each))))
    };
    for (input, bound_db) in
        [(only(&[4]), -80.0), (only(&[8]), -60.0), (only(&[0, 3]), -80.0), (signals.clone(), -22.0)]
    {
        let [active, passive] =
            ["active", "passive"].map(|mode| run(&format!("from=5.1.4 to=stereo downmix={mode}")).play(&input));
        assert!(error_db(&part(&active, 0.4, 0.8), &part(&passive, 0.4, 0.8)) < bound_db, "{bound_db}");
    }
}

#[test]
fn a_centred_hit_over_an_opposed_bed_is_not_cancelled() {
    let hit = [vec![0.0; frames(0.8)], noise(3, 1, 0.005).remove(0), vec![0.0; frames(0.195)]].concat();
    let input = sum(&spread(&noise(4, 1, 1.0)[0], &[0.05, -0.05]), &spread(&hit, &[1.0, 1.0]));
    let output = run("to=mono downmix=active").play(&input);
    assert!(db(power(&part(&output, 0.8, 0.805)) / power(&part(&[hit], 0.8, 0.805))).abs() < 2.0);
}

#[test]
fn every_speaker_of_the_largest_room_is_corrected() {
    let gains: Vec<f32> = (0..24).map(|channel| f32::from(channel != 3 && channel != 9)).collect();
    let input = spread(&noise(5, 1, 0.5)[0], &gains);
    let [active, independent] = [("active", input), ("passive", noise(5, 24, 0.5))].map(|(mode, input)| {
        part(&run(&format!("downmix={mode} lfe-gain=off")).into_room(ring(64)).play(&input), 0.3, 0.5)
    });
    for speaker in 0..64 {
        let error_db = db(power(&active[speaker..=speaker]) / power(&independent[speaker..=speaker]));
        assert!(error_db.abs() < 2.0, "speaker {speaker}: {error_db}");
    }
}

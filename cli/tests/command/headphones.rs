//! `--headphone-eq`.

use crate::support::{Folder, noise};
use crate::wav;

#[test]
fn the_equalizer_acts_on_all_that_reaches_the_ears_and_says_where_it_cannot() {
    let folder = Folder::with_input(wav::file(6, 0, &noise(6 * 2000)));
    folder.save("eq.txt", "Preamp: -20 dB\n");
    folder.save("more.wav", wav::file(2, 3, &noise(2 * 2000)));
    for flags in ["--from 5.1", "--from 5.1 --add more.wav", "--from ambix --head-locked on"] {
        let [plain, equalized] =
            ["", "--headphone-eq eq.txt"].map(|eq| folder.render(&format!("--to binaural {flags} {eq}")).0.samples());
        assert!(
            plain.iter().zip(equalized).all(|(plain, equalized)| (0.1 * plain - equalized).abs() < 1e-6),
            "{flags}"
        );
    }
    let (_, warnings) = folder.render("--from 5.1 --to stereo --headphone-eq eq.txt");
    assert!(warnings.contains("--headphone-eq has no effect: the output is not binaural"), "{warnings}");

    folder.refuses("render in.wav new.wav --to binaural --headphone-eq none.txt", 1, "none.txt");
    folder.save("bad.txt", "Preamp: -6 dB\nInclude: more.txt\n");
    folder.refuses("render in.wav new.wav --to binaural --headphone-eq bad.txt", 1, "bad.txt, line 2");
}

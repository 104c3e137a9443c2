//! `--report`.

use crate::delivery::peaky;
use crate::support::{Folder, noise};
use crate::wav::{self, chunk, track_list};

fn page(folder: &Folder) -> String {
    String::from_utf8(folder.load("report.html")).unwrap()
}

#[test]
fn it_points_out_silent_doubled_and_clipped_channels() {
    let frames = noise(2 * 4800);
    let frame =
        |(at, pair): (usize, &[i16])| [pair[0], pair[1], pair[0], 0, -pair[1], if at < 5 { i16::MAX } else { 9 }];
    let folder = Folder::with_input(wav::file(6, 0x3F, &Vec::from_iter(frames.chunks(2).enumerate().flat_map(frame))));
    folder.run("measure in.wav --report report.html");
    let page = page(&folder);
    let remarks = Vec::from_iter(page.lines().filter_map(|line| Some(line.split_once("remark\">")?.1)));
    let inverted = "Doubled: R with its polarity inverted";
    assert_eq!(remarks, ["", "", "Doubled: the same as L", "Silent", inverted, "Clipped: 5 samples"]);
}

#[test]
fn names_and_tags_stay_text() {
    let title = chunk(b"LIST", &[&b"INFO"[..], &chunk(b"INAM", b"<script>alert(1)</script>\0")].concat());
    let folder = Folder::new();
    folder
        .save("a&b'.wav", wav::file_with(1, 0, &noise(20), &[title, track_list("NAME", "&lt;img/src=x&gt;")].concat()));
    assert_eq!(folder.attempt("measure a&b'.wav missing&.wav --report report.html").code, Some(1));
    let page = page(&folder);
    assert!(
        ["a&amp;b&#39;.wav", "missing&amp;.wav", "&lt;script&gt;", "&lt;img"].iter().all(|text| page.contains(text))
    );
    assert!(!["<script", "<img", "a&b", "missing&.", "http", "NaN"].iter().any(|text| page.contains(text)), "{page}");
}

#[test]
fn a_render_is_reported_with_its_verdict_and_its_peak_in_the_plot() {
    let folder = Folder::with_input(peaky());
    folder.run("render in.wav out.wav --spec atsc-a85 --report report.html");
    let page = page(&folder);
    assert!(
        ["Pass<", "It meets ATSC A/85", "<svg", "Max. true peak −2.", " at 0:00."]
            .iter()
            .all(|text| page.contains(text)),
        "{page}"
    );
}

#[test]
fn only_an_earlier_report_is_replaced_without_force() {
    let folder = Folder::with_input(peaky());
    folder.save("index.html", "<p>mine");
    folder.refuses("measure in.wav --report index.html", 1, "--force");
    folder.refuses("measure --report in.wav in.wav --force", 1, ".html");
    folder.run("measure in.wav --report report.html");
    assert_eq!(folder.attempt("measure in.wav --report report.html --spec streaming").code, Some(3));
    assert!(page(&folder).contains("Fail<"));
}

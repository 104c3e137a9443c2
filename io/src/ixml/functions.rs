//! iXML's dictionary of track functions. An entry is a channel, a hyphen and the set that it is part of: `Ls-5.1`.

/// The sets of the dictionary, and those of the scenes that Nuendo and Periphon write.
const SETS: &str =
    "GENERIC SOUNDFIELD MID_SIDE X_Y DMS MIX LCR LCRS 5.1 7.1 FOA SOA TOA HOA HOA2 HOA3 HOA4 HOA5 HOA6 HOA7";

/// Entries whose channel has no name elsewhere, or one that means another channel there.
const RENAMED: [(&str, &str); 19] = [
    ("X-X_Y", "L"),
    ("Y-X_Y", "R"),
    ("L-MIX", "MixL"),
    ("R-MIX", "MixR"),
    ("MIX", "MonoMix"),
    ("VIDEO", "VideoTrack"),
    ("Lcs-GENERIC", "Lrs"),
    ("Rcs-GENERIC", "Rrs"),
    ("Tl-GENERIC", "Ltf"),
    ("Tc-GENERIC", "Ch"),
    ("Tr-GENERIC", "Rtf"),
    ("Bl-GENERIC", "L_L045"),
    ("Bc-GENERIC", "L_000"),
    ("Br-GENERIC", "L_R045"),
    ("Bsl-GENERIC", "L_L090"),
    ("Bsr-GENERIC", "L_R090"),
    ("Brl-GENERIC", "L_L135"),
    ("Brc-GENERIC", "L_180"),
    ("Brr-GENERIC", "L_R135"),
];

/// The channel that a function stands for, such as `ACN1` for `ACN1-HOA2`. Programs make up sets, so any set counts.
pub(super) fn channel_name(function: &str) -> &str {
    let function = function.trim();
    match (RENAMED.iter().find(|(entry, _)| entry.eq_ignore_ascii_case(function)), function.split_once('-')) {
        (Some((_, name)), _) => name,
        (_, Some((_, set))) if set.eq_ignore_ascii_case("DMS") => "Mid",
        (_, Some((name, _))) => name,
        _ => function,
    }
}

/// The same for a track's name. A person may have typed that, so only a known set is taken off it.
pub(super) fn channel_name_in(name: &str) -> &str {
    let is_known = |set: &str| SETS.split(' ').any(|known| known.eq_ignore_ascii_case(set));
    if name.trim().split_once('-').is_some_and(|(_, set)| is_known(set)) { channel_name(name) } else { name }
}

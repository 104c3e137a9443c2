//! Every parameter, described once. The typed API, the plugin's parameters, the command's flags and the manual follow
//! from this table.
//!
//! Hosts store a choice's automation as a position in its list. So names are only ever appended, into the spare
//! positions, and the number of positions (`in 8`) never changes. New rows go at the end.

use super::declare::{accessors, params, values};
use super::format_choice::{FROM_NAMES, TO_NAMES};
use super::{InputFormat, OutputFormat, ParamError, ParamKind, ParamSpec, Settings};
use crate::format::ChannelOrder;
use crate::geometry::harmonics::MAX_ORDER;

const fn is_automatable(param: Param) -> bool {
    !matches!(param, Param::Latency | Param::Limiter) && !is_of_the_tracker(param)
}

const fn is_plugin_only(param: Param) -> bool {
    matches!(param, Param::Bypass) || is_of_the_tracker(param)
}

const fn is_of_the_tracker(param: Param) -> bool {
    use Param::*;
    matches!(
        param,
        Tracker
            | TrackerPort
            | TrackerInvertYaw
            | TrackerInvertPitch
            | TrackerInvertRoll
            | TrackerSequence
            | TrackerQuaternion
    )
}

impl Param {
    /// Whether both ends of its range are the same angle, so that a move from 179° to −179° is one of 2°.
    pub const fn is_circular(self) -> bool {
        matches!(self, Self::Yaw | Self::Pitch | Self::Roll | Self::PanAzimuth)
    }
}

params! {
    From "from" "From" input with_input input_format()
        "The input format. auto takes what the host or file declares, else the usual format for that many channels.";
    To "to" "To" output with_output output_format()
        "The output format.";
    FromOrder "from-order" "From Order" input_order with_input_order ambisonic_order()
        "The Ambisonic order of the input. auto takes the highest that the channels hold.";
    Order "order" "Order" order with_order ambisonic_order()
        "The Ambisonic order to upmix or cut to. auto keeps the input's for the same format, else takes at least 3.";
    FromChannelOrder "from-channel-order" "From Channel Order" input_channel_order with_input_channel_order
        channel_order()
        "The sequence of the input layout's channels.";
    ToChannelOrder "to-channel-order" "To Channel Order" output_channel_order with_output_channel_order channel_order()
        "The sequence of the output layout's channels.";
    LfeGain "lfe-gain" "LFE Gain" lfe_gain_db with_lfe_gain_db level(10.0, 0.0)
        "The level of an LFE that is folded into main channels. -60 is off.";
    Downmix "downmix" "Downmix" downmix with_downmix choice { Downmix in 8:
        /// Channels are summed with fixed gains.
        Passive "passive",
        /// Each band of a sum is corrected to the energy of its parts.
        Active "active",
    } "active keeps the energy that summing channels would cancel or boost.";
    HeightMode "height-mode" "Height Mode" height_mode with_height_mode choice { HeightMode in 8:
        /// Height channels are downmixed to the speakers at ear level.
        Fold "fold",
        /// Height channels are filtered and spread so that they sound raised.
        Virtual "virtual",
        /// As `Virtual`, with the speakers of one side forming a plane wave.
        Wide "wide",
        /// As `Virtual`, but applause and rain are downmixed, since the filters would colour them.
        Adaptive "adaptive",
    } "How height channels play on a layout without height speakers.";
    Elevation "elevation" "Elevation" elevation_deg with_elevation_deg linear(15.0, 60.0, "°", 35.0)
        "The height that virtual, wide and adaptive aim for.";
    SurroundDecode "surround-decode" "Surround Decode" surround_decode with_surround_decode
    choice { SurroundDecode in 8:
        /// Stereo stays stereo.
        Off "off",
        /// A fixed matrix derives the channels.
        Passive "passive",
        /// Each band is steered to the channel that it belongs in.
        Active "active",
    } "Derives a centre and two surrounds from stereo.";
    HeightExtract "height-extract" "Height Extract" height_extract with_height_extract choice { HeightExtract in 8:
        /// No heights are derived.
        Off "off",
        /// A fixed matrix derives the heights.
        Passive "passive",
        /// Only the ambience of the surrounds goes up.
        Active "active",
        /// Both heights play the difference of the surrounds.
        Mono "mono",
        /// The patent's matrix as published.
        Classic "classic",
    } "Derives two front heights from the surrounds.";
    HeightSource "height-source" "Height Source" height_source with_height_source choice { HeightSource in 8:
        /// The pair beside the listener.
        Side "side",
        /// The pair behind the listener.
        Rear "rear",
    } "Which surround pair the heights are derived from, where there are two.";
    HeightLevel "height-level" "Height Level" height_level_db with_height_level_db linear(-24.0, 6.0, "dB", 0.0)
        "The level of the heights that height-extract derives or fill feeds.";
    Distance "distance" "Distance" distance_m with_distance_m logarithmic(0.1, 50.0, "m", 10.0)
        "How far away the source is. At the reference distance the signal is untouched.";
    DistanceReference "distance-reference" "Distance Reference" distance_reference_m with_distance_reference_m
        logarithmic(1.0, 20.0, "m", 10.0)
        "How far away the unprocessed source sounds.";
    Exciter "exciter" "Exciter" exciter with_exciter choice { Exciter in 8:
        /// A smooth curve adds the harmonics.
        Soft "soft",
        /// A clipper adds the harmonics.
        Hard "hard",
        /// The patent's exciter as published.
        Classic "classic",
        /// No harmonics are added.
        Off "off",
    } "How a source nearer than the reference gains harmonics.";
    DistanceLevel "distance-level" "Distance Level" distance_level_percent with_distance_level_percent
        linear(0.0, 100.0, "%", 0.0)
        "How much of the inverse-distance law is applied to the level.";
    Upmix "upmix" "Upmix" upmix_percent with_upmix_percent linear(0.0, 100.0, "%", 100.0)
        "The level of the synthesised Ambisonic orders. 0 pads with silence.";
    UpmixMethod "upmix-method" "Upmix Method" upmix_method with_upmix_method choice { UpmixMethod in 8:
        /// Finds several plane waves in each frequency bin.
        MultiWave "multi-wave",
        /// Finds one direction in each band, as the patent does.
        Classic "classic",
        /// Learns where the sources are, and separates each frequency bin into them.
        Tracked "tracked",
    } "multi-wave keeps two sources apart, and tracked an ensemble. classic is cheaper and follows one moving source better.";
    Decoder "decoder" "Decoder" decoder with_decoder choice { Decoder in 8:
        /// Weighs the orders for the longest energy vector.
        MaxRe "max-re",
        /// Weighs all orders equally.
        Basic "basic",
        /// Gives a wider image in stereo, and is `MaxRe` on other layouts.
        Wide "wide",
    } "How Ambisonics is decoded to loudspeakers. wide spreads it over stereo, and is max-re elsewhere.";
    Yaw "yaw" "Yaw" yaw_deg with_yaw_deg linear(-180.0, 180.0, "°", 0.0)
        "Rotates an Ambisonic or binaural scene. Positive moves a source in front to the left.";
    Pitch "pitch" "Pitch" pitch_deg with_pitch_deg linear(-180.0, 180.0, "°", 0.0)
        "Tilts an Ambisonic or binaural scene. Positive moves a source in front up.";
    Roll "roll" "Roll" roll_deg with_roll_deg linear(-180.0, 180.0, "°", 0.0)
        "Rolls an Ambisonic or binaural scene. Positive moves a source on the left up.";
    OutputGain "output-gain" "Output Gain" output_gain_db with_output_gain_db linear(-60.0, 12.0, "dB", 0.0)
        "The level of the output.";
    Latency "latency" "Latency" latency with_latency choice { Latency in 8:
        /// The engine is about 20 ms late, whichever stages run.
        Full "full",
        /// The conversion adds no delay.
        Live "live",
    } "full is a constant delay of about 20 ms. live has none, and stages that look ahead fall back to their passive form.";
    Bypass "bypass" "Bypass" is_bypassed with_bypass switch()
        "Crossfades to the input, delayed by the latency.";
    Rules "rules" "Rules" rules with_rules choice { Rules in 16:
        /// The format converter of MPEG-H 3D Audio.
        MpegH "mpeg-h",
        /// The mapping rules of ITU-R BS.2127.
        Itu "itu",
        /// The Lo/Ro downmix.
        LoRo "lo-ro",
        /// The matrix-encoded Lt/Rt downmix.
        LtRt "lt-rt",
        /// Lt/Rt with the surrounds shifted by 90°.
        LtRt90 "lt-rt-90",
    } "The standard that says where a channel goes when the output lacks it.";
    CentreTrim "centre-trim" "Centre Trim" centre_trim_db with_centre_trim_db level(12.0, 0.0)
        "The level of the centre channel, which holds the dialogue. -60 is off.";
    SurroundTrim "surround-trim" "Surround Trim" surround_trim_db with_surround_trim_db level(12.0, 0.0)
        "The level of the ear-level channels 80° or more from the front. -60 is off.";
    HeightTrim "height-trim" "Height Trim" height_trim_db with_height_trim_db level(12.0, 0.0)
        "The level of the input's upper and top channels. -60 is off.";
    LfeFold "lfe-fold" "LFE Fold" lfe_fold with_lfe_fold choice { LfeFold in 8:
        /// The LFE is folded in under the MPEG-H rules, and dropped under the others.
        Auto "auto",
        /// The whole LFE is folded in.
        Full "full",
        /// The LFE is folded in below 120 Hz.
        Low "low",
    } "Where the output has no LFE: full folds it in, low does so below 120 Hz, and auto folds it only under mpeg-h.";
    Fill "fill" "Fill" fill with_fill choice { FillMode in 8:
        /// Speakers that the input lacks stay silent.
        Off "off",
        /// Speakers that the input lacks play its ambience.
        On "on",
    } "Spreads the input's ambience over the speakers that it lacks. The lo-ro downmix is the input again.";
    FillAmount "fill-amount" "Fill Amount" fill_amount_percent with_fill_amount_percent linear(0.0, 100.0, "%", 70.0)
        "The share of the ambience that fill spreads.";
    FillCentre "fill-centre" "Fill Centre" fill_centre_percent with_fill_centre_percent linear(0.0, 100.0, "%", 50.0)
        "For input without a centre: the share of the centred sound that fill moves to the centre speaker.";
    FillLfe "fill-lfe" "Fill LFE" fill_lfe_db with_fill_lfe_db level(10.0, -60.0)
        "For input without an LFE: the level of the one that fill makes from the bass. -60 is off.";
    UpmixAmbience "upmix-ambience" "Upmix Ambience" upmix_ambience_percent with_upmix_ambience_percent
        linear(0.0, 100.0, "%", 0.0)
        "Gives diffuse sound higher orders too, for Ambisonic output that another plugin decodes.";
    Reverb "reverb" "Reverb" reverb_db with_reverb_db level(0.0, -60.0)
        "On headphones: the level of the reverb, relative to the direct sound. -60 is off.";
    ReverbTime "reverb-time" "Reverb Time" reverb_time_s with_reverb_time_s logarithmic(0.15, 1.2, "s", 0.3)
        "The reverb's decay time at 1 kHz.";
    Tracker "tracker" "Tracker" tracker with_tracker choice { TrackerMode in 8:
        /// The head's orientation is ignored.
        Off "off",
        /// The plugin listens to this computer only.
        Local "local",
        /// The plugin listens to anyone who can reach it.
        Network "network",
    } "Follows a head tracker over OSC. local listens to this computer only, network to anyone who can reach it.";
    TrackerPort "tracker-port" "Tracker Port" tracker_port with_tracker_port whole(1024, 65535, 9000)
        "The UDP port that the head tracker sends to.";
    Limiter "limiter" "Limiter" limiter with_limiter choice { LimiterMode in 8:
        /// Peaks pass unchanged.
        Off "off",
        /// True peaks are held below the ceiling.
        On "on",
    } "Holds true peaks below the ceiling. It adds about 3 ms of latency.";
    Ceiling "ceiling" "Ceiling" ceiling_dbtp with_ceiling_dbtp linear(-20.0, 0.0, "dBTP", -1.0)
        "The highest true peak that the limiter lets through.";
    BassManagement "bass-management" "Bass Management" bass_management with_bass_management
    choice { BassManagement in 8:
        /// Every speaker plays its own bass.
        Off "off",
        /// The subwoofer is calibrated 10 dB above the other speakers, as in a studio.
        SubPlus10 "sub-plus-10",
        /// The subwoofer is calibrated to the level of the other speakers.
        SubAt0 "sub-at-0",
    } "Moves the bass of all speakers to the subwoofer. The choice says how the subwoofer is calibrated.";
    Crossover "crossover" "Crossover" crossover_hz with_crossover_hz linear(40.0, 200.0, "Hz", 80.0)
        "The frequency below which bass management moves the bass to the subwoofer.";
    Panner "panner" "Panner" panner with_panner choice { PannerMode in 8:
        /// Channels are converted by the rules.
        Off "off",
        /// Each channel but an LFE is a source that the pan controls place.
        On "on",
    } "Places the input's channels as sources, in place of the conversion rules. An LFE is not panned.";
    PanAzimuth "pan-azimuth" "Pan Azimuth" pan_azimuth_deg with_pan_azimuth_deg linear(-180.0, 180.0, "°", 0.0)
        "Is added to each channel's own azimuth. Positive is left.";
    PanElevation "pan-elevation" "Pan Elevation" pan_elevation_deg with_pan_elevation_deg linear(-90.0, 90.0, "°", 0.0)
        "Is added to each channel's own elevation. Positive is up.";
    PanWidth "pan-width" "Pan Width" pan_width_percent with_pan_width_percent linear(0.0, 300.0, "%", 100.0)
        "Scales each channel's own azimuth. At 0 a stereo source is one point, and at 300 it spans ±90°.";
    PanSize "pan-size" "Pan Size" pan_size_percent with_pan_size_percent linear(0.0, 100.0, "%", 0.0)
        "Spreads each source. At 100 it comes from all around.";
    DistanceChannels "distance-channels" "Distance Channels" distance_channels with_distance_channels
    choice { DistanceChannels in 16:
        /// Every channel, and the level of an LFE too.
        All "all",
        /// The centre channel.
        Centre "centre",
        /// The channels less than 80° from the front that are not heights.
        Fronts "fronts",
        /// The channels 80° or more from the front that are not heights.
        Surrounds "surrounds",
        /// The upper and top channels.
        Heights "heights",
    } "Which channels of the input distance works on. The others pass unchanged.";
    HeightAmount "height-amount" "Height Amount" height_amount_percent with_height_amount_percent
        linear(0.0, 100.0, "%", 100.0)
        "Blends from fold to the chosen height mode.";
    FillSide "fill-side" "Fill Side" fill_side_db with_fill_side_db level(6.0, 0.0)
        "The level of fill's ambience in the speakers at ear level from 50° to 100°. -60 is off.";
    FillRear "fill-rear" "Fill Rear" fill_rear_db with_fill_rear_db level(6.0, 0.0)
        "The level of fill's ambience in the speakers at ear level behind 100°. -60 is off.";
    FillTop "fill-top" "Fill Top" fill_top_db with_fill_top_db level(6.0, 0.0)
        "The level of fill's ambience in the height speakers. -60 is off.";
    TrackerInvertYaw "tracker-invert-yaw" "Tracker Invert Yaw" is_tracker_yaw_inverted with_tracker_yaw_inverted switch()
        "Reverses the sign of the yaw that the head tracker sends.";
    TrackerInvertPitch "tracker-invert-pitch" "Tracker Invert Pitch" is_tracker_pitch_inverted
        with_tracker_pitch_inverted switch()
        "Reverses the sign of the pitch that the head tracker sends.";
    TrackerInvertRoll "tracker-invert-roll" "Tracker Invert Roll" is_tracker_roll_inverted with_tracker_roll_inverted
        switch()
        "Reverses the sign of the roll that the head tracker sends.";
    TrackerSequence "tracker-sequence" "Tracker Sequence" tracker_sequence with_tracker_sequence
    choice { TrackerSequence in 8:
        /// Yaw comes first, then pitch and roll about the axes that have turned with it.
        YawPitchRoll "yaw-pitch-roll",
        /// Roll comes first, then pitch and yaw.
        RollPitchYaw "roll-pitch-yaw",
    } "The order in which the head tracker's angles are applied.";
    TrackerQuaternion "tracker-quaternion" "Tracker Quaternion" tracker_quaternion with_tracker_quaternion
    choice { TrackerQuaternion in 8:
        /// The parts are read as they are sent.
        Wxyz "wxyz",
        /// x and z are exchanged, as SPARTA's Rotator reads them.
        Wzyx "wzyx",
    } "The order of the parts of the head tracker's quaternions. SPARTA's Rotator reads them as wzyx.";
}

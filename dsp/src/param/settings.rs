//! A value for every parameter, and the typed views of them that the engine reads.

use super::{FormatChoice, Param, ParamError};
use crate::format::ChannelOrder;

/// A valid value for every parameter.
#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    values: [f32; Param::ALL.len()],
}

impl Default for Settings {
    fn default() -> Self {
        Self { values: std::array::from_fn(|index| Param::ALL[index].spec().default) }
    }
}

impl Settings {
    pub fn get(&self, param: Param) -> f32 {
        self.values[param as usize]
    }

    /// A number out of range is clamped. A choice's spare position, and NaN, set the default.
    pub fn set(&mut self, param: Param, value: f32) {
        self.values[param as usize] = param.constrain(value);
    }

    /// These settings with one parameter changed, both given as text: `with("to", "5.1")`.
    pub fn with(mut self, id: &str, value: &str) -> Result<Self, ParamError> {
        let param = Param::from_id(id)?;
        self.set(param, param.parse(value)?);
        Ok(self)
    }

    pub(crate) fn is_default(&self, param: Param) -> bool {
        self.get(param) == param.spec().default
    }

    /// For `from` and `to`.
    pub(crate) fn format(&self, param: Param) -> FormatChoice {
        FormatChoice::at(self.index(param), param == Param::To)
    }

    /// For `from-order` and `order`. `None` is `auto`.
    pub(crate) fn order(&self, param: Param) -> Option<usize> {
        Some(self.index(param)).filter(|&order| order > 0)
    }

    pub(crate) fn is_on(&self, param: Param) -> bool {
        self.index(param) != 0
    }

    pub(crate) fn channel_order(&self, param: Param) -> ChannelOrder {
        ChannelOrder::ALL[self.index(param)]
    }

    fn index(&self, param: Param) -> usize {
        self.get(param) as usize
    }
}

impl std::fmt::Debug for Settings {
    /// Shows what differs from the defaults.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let changed = Param::ALL.iter().filter(|&&param| !self.is_default(param));
        formatter.debug_map().entries(changed.map(|&param| (param.spec().id, param.display(self.get(param))))).finish()
    }
}

/// An enum for each plain choice, with its variants in the order of the table's names, and a method that reads it.
macro_rules! choices {
    ($($method:ident: $choice:ident { $($variant:ident),* })*) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub(crate) enum $choice {
                $($variant),*
            }

            impl Settings {
                pub(crate) fn $method(&self) -> $choice {
                    [$($choice::$variant),*][self.index(Param::$choice)]
                }
            }
        )*

        #[test]
        fn variants_follow_the_table() {
            $(for (index, variant) in [$(stringify!($variant)),*].iter().enumerate() {
                assert_eq!(Param::$choice.display(index as f32).replace('-', ""), variant.to_lowercase());
            })*
        }
    };
}

choices! {
    downmix: Downmix { Passive, Active }
    height_mode: HeightMode { Fold, Virtual, Wide, Adaptive }
    surround_decode: SurroundDecode { Off, Passive, Active }
    height_extract: HeightExtract { Off, Passive, Active, Mono, Classic }
    height_source: HeightSource { Side, Rear }
    exciter: Exciter { Soft, Hard, Classic, Off }
    upmix_method: UpmixMethod { MultiWave, Classic }
    decoder: Decoder { MaxRe, Basic, Wide }
    latency: Latency { Full, Live }
    rules: Rules { MpegH, Itu, LoRo, LtRt, LtRt90 }
    lfe_fold: LfeFold { Auto, Full, Low }
}

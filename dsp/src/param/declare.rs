//! The macros that turn the parameter table into `Param`, its descriptions, the choices' enums and the typed accessors.

/// Each row is: variant, id, title, getter, setter, kind with its arguments, and help.
macro_rules! params {
    ($($param:ident $id:literal $name:literal $get:ident $with:ident $kind:ident $arguments:tt $help:literal;)*) => {
        /// One of the engine's parameters.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Param {
            $(#[doc = $help] $param,)*
        }

        impl Param {
            /// Every parameter. A later release only appends to this list.
            pub const ALL: &[Self] = &[$(Self::$param,)*];
        }

        pub(super) const SPECS: &[ParamSpec] = &[$({
            let (kind, default, is_off_at_min) = values!($kind $arguments);
            ParamSpec {
                id: $id,
                name: $name,
                help: $help,
                kind,
                default,
                automatable: is_automatable(Param::$param),
                is_plugin_only: is_plugin_only(Param::$param),
                is_off_at_min,
            }
        },)*];

        $(accessors!($param $get $with $help $kind $arguments);)*
    };
}

/// The kind, the default, and whether the lowest value is off. The first name of a choice is its default.
macro_rules! values {
    (choice { $enum:ident in $positions:literal: $($(#[$doc:meta])* $variant:ident $text:literal,)* }) => {
        values!(@names &[$($text),*], $positions)
    };
    (input_format()) => { values!(@names &FROM_NAMES, 128) };
    (output_format()) => { values!(@names &TO_NAMES, 128) };
    (ambisonic_order()) => { values!(@names &["auto", "1", "2", "3", "4", "5", "6", "7"], 16) };
    (channel_order()) => { values!(@names ChannelOrder::NAMES, 8) };
    (switch()) => { (ParamKind::Switch, 0.0, false) };
    (linear($min:expr, $max:expr, $unit:expr, $default:expr)) => {
        (ParamKind::Number { min: $min, max: $max, unit: $unit, logarithmic: false }, $default, false)
    };
    (logarithmic($min:expr, $max:expr, $unit:expr, $default:expr)) => {
        (ParamKind::Number { min: $min, max: $max, unit: $unit, logarithmic: true }, $default, false)
    };
    (level($max_db:expr, $default_db:expr)) => {
        (ParamKind::Number { min: Settings::OFF_DB, max: $max_db, unit: "dB", logarithmic: false }, $default_db, true)
    };
    (whole($min:expr, $max:expr, $default:expr)) => { values!(linear($min as f32, $max as f32, "", $default as f32)) };
    (@names $names:expr, $positions:expr) => { (ParamKind::Choice { names: $names, positions: $positions }, 0.0, false) };
}

macro_rules! accessors {
    ($param:ident $get:ident $with:ident $help:literal
        choice { $enum:ident in $positions:literal: $($(#[$doc:meta])* $variant:ident $text:literal,)* }) => {
        #[doc = $help]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $enum {
            $($(#[$doc])* $variant,)*
        }

        impl $enum {
            /// Every choice. The first is the default.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that flags, presets and hosts use.
            pub const fn name(self) -> &'static str {
                [$($text),*][self as usize]
            }
        }

        accessors!(@listed $param $get $with $help $enum);
    };
    ($param:ident $get:ident $with:ident $help:literal channel_order()) => {
        accessors!(@listed $param $get $with $help ChannelOrder);
    };
    ($param:ident $get:ident $with:ident $help:literal input_format()) => {
        accessors!(@infallible $param $get $with $help, impl Into<InputFormat> => InputFormat,
            InputFormat::at, |format| InputFormat::position(Into::into(format)));
    };
    ($param:ident $get:ident $with:ident $help:literal output_format()) => {
        accessors!(@infallible $param $get $with $help, impl Into<OutputFormat> => OutputFormat,
            OutputFormat::at, |format| OutputFormat::position(Into::into(format)));
    };
    ($param:ident $get:ident $with:ident $help:literal switch()) => {
        accessors!(@infallible $param $get $with $help, bool => bool, |position| position != 0, usize::from);
    };
    ($param:ident $get:ident $with:ident $help:literal ambisonic_order()) => {
        impl Settings {
            #[doc = concat!($help, " `None` stands for auto.")]
            pub fn $get(&self) -> Option<usize> {
                Some(self.position(Param::$param)).filter(|&order| order > 0)
            }

            #[doc = concat!("Sets [`Self::", stringify!($get), "`].\n\n# Errors\nThe order is not 1 to 7.")]
            pub fn $with(self, order: Option<usize>) -> Result<Self, ParamError> {
                match order {
                    Some(order) if !(1..=MAX_ORDER).contains(&order) => {
                        Err(ParamError::out_of_range(Param::$param, order as f32))
                    }
                    _ => Ok(self.with_position(Param::$param, order.unwrap_or(0))),
                }
            }
        }
    };
    ($param:ident $get:ident $with:ident $help:literal whole $range:tt) => {
        accessors!(@number $param $get $with $help u16);
    };
    ($param:ident $get:ident $with:ident $help:literal $number:ident $range:tt) => {
        accessors!(@number $param $get $with $help f32);
    };
    (@listed $param:ident $get:ident $with:ident $help:literal $enum:ident) => {
        accessors!(@infallible $param $get $with $help, $enum => $enum,
            |position: usize| $enum::ALL[position], |choice: $enum| choice as usize);
    };
    (@infallible $param:ident $get:ident $with:ident $help:literal, $given:ty => $type:ty, $at:expr, $position:expr) => {
        impl Settings {
            #[doc = $help]
            pub fn $get(&self) -> $type {
                $at(self.position(Param::$param))
            }

            #[doc = concat!("Sets [`Self::", stringify!($get), "`].")]
            #[must_use]
            pub fn $with(self, value: $given) -> Self {
                self.with_position(Param::$param, $position(value))
            }
        }
    };
    (@number $param:ident $get:ident $with:ident $help:literal $type:ident) => {
        impl Settings {
            #[doc = $help]
            pub fn $get(&self) -> $type {
                self.get(Param::$param) as $type
            }

            #[doc = concat!("Sets [`Self::", stringify!($get), "`].\n\n# Errors\n")]
            #[doc = concat!("The value is outside the range that [`Param::spec`] gives for [`Param::", stringify!($param), "`].")]
            pub fn $with(self, value: $type) -> Result<Self, ParamError> {
                self.with_number(Param::$param, value.into())
            }
        }
    };
}

pub(super) use {accessors, params, values};

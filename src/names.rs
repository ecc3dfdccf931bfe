//! Enums that are written by name: in flags, in files and through serde.

/// Gives an enum `NAMES`, `name`, `Display`, `FromStr` and serde. A variant's first name is the one
/// that is written, and the others are also read.
macro_rules! named {
    ($type:ty, $noun:literal, [$($variant:ident = $name:literal $(| $alias:literal)*),+ $(,)?]) => {
        impl $type {
            /// The name of each variant.
            pub const NAMES: &[&str] = &[$($name),+];

            /// The name that it prints as and is parsed from.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = crate::error::Error;

            fn from_str(text: &str) -> crate::error::Result<Self> {
                match &*text.trim().to_lowercase().replace('_', "-") {
                    $($name $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(crate::wording::unknown_name(text, $noun, Self::NAMES)),
                }
            }
        }

        serde_as_text!($type);
    };
}

/// Gives a type serde through its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(from)?
                    .parse()
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}

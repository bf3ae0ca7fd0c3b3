//! Options that choose from a list. The library's `pair-products` is the schema's `SCORE_PAIR_PRODUCTS`.

use std::fmt::Display;
use std::str::FromStr;

use strum::VariantNames;
use trigon::Result;
use trigon::internal::words;

use super::files::Files;
use super::values::FromField;
use crate::diagnostic::bad_spec;
use crate::v1;

/// The choices that the schema gives as text, each with what a message calls it.
macro_rules! named_choices {
    ($($library:ident: $noun:literal),*) => {$(
        impl FromField<String> for trigon::$library {
            fn from_field(name: &String, _: &Files<'_>) -> Result<Self> {
                choose($noun, name)
            }
        }
    )*};
}
named_choices!(Dtype: "type", Format: "format", Method: "method");

/// The choices that the schema gives as enums, each with the prefix of its constants. They convert both ways.
macro_rules! enum_choices {
    ($($library:ident = $schema:ident($prefix:literal),)*) => {$(
        impl FromField<i32> for trigon::$library {
            fn from_field(&number: &i32, _: &Files<'_>) -> Result<Self> {
                let noun = stringify!($schema);
                match v1::$schema::try_from(number) {
                    Ok(choice) => choose(noun, &name_of(choice.as_str_name(), $prefix)),
                    Err(_) => Err(bad_spec(format!("{number} is no value of {noun} in this release"), "")),
                }
            }
        }

        impl From<trigon::$library> for v1::$schema {
            fn from(choice: trigon::$library) -> Self {
                Self::from_str_name(&constant_of(choice, $prefix)).expect("the schema has each of the library's choices")
            }
        }
    )*

        #[cfg(test)]
        #[test]
        fn the_schema_has_each_of_the_librarys_choices() {$(
            for name in trigon::$library::VARIANTS {
                let constant = constant_of(name, $prefix);
                assert!(v1::$schema::from_str_name(&constant).is_some(), "problems.proto lacks {constant}");
                assert_eq!(name_of(&constant, $prefix), *name);
            }
        )*}
    };
}
enum_choices! {
    ProductKind = ProductKind("PRODUCT_KIND_"),
    Repeats = Duplicates("DUPLICATES_"),
    Score = Score("SCORE_"),
    Weighting = Weighting("WEIGHTING_"),
    Weights = Weights("WEIGHTS_"),
}

/// The library's choice with this name.
fn choose<T: FromStr + VariantNames>(noun: &str, name: &str) -> Result<T> {
    name.parse().map_err(|_| {
        let problem = format!("there is no {noun} called {}", words::quoted(name));
        bad_spec(problem, &format!("choose from {}", words::choices(T::VARIANTS)))
    })
}

fn name_of(constant: &str, prefix: &str) -> String {
    constant.trim_start_matches(prefix).to_lowercase().replace('_', "-")
}

fn constant_of(name: impl Display, prefix: &str) -> String {
    format!("{prefix}{}", name.to_string().to_uppercase().replace('-', "_"))
}

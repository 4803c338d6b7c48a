//! Options whose values the command line picks by name.

/// Declares an enum with a list of its values, and a name for each.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($(#[$mark:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum $type { $($(#[$mark])* $variant,)* }

        impl $type {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}
pub(crate) use named;

/// Declares a list of modules and gathers one constant from each into `ALL`, so that adding a
/// claim, a finding, a search or a problem takes one line outside its own file.
#[doc(hidden)]
#[macro_export]
macro_rules! register {
    ($item:ident: $kind:ty; $($module:ident,)*) => {
        $(pub(crate) mod $module;)*
        pub(crate) const ALL: &[$kind] = &[$($module::$item),*];
    };
}

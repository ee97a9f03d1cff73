//! Sums on the bits of a word.

/// The largest word of 0 to 64 bits.
pub(crate) fn ones(width: impl Into<u32>) -> u64 {
    u64::MAX.checked_shr(64 - width.into()).unwrap_or(0)
}

/// The bits that a number below `size` takes.
pub(crate) fn width_below(size: u32) -> u32 {
    u32::BITS - size.saturating_sub(1).leading_zeros()
}

/// The places of the ones in `mask`, the lowest first.
pub(crate) fn places(mask: impl Into<u128>) -> impl Iterator<Item = usize> {
    let mut mask = mask.into();
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(place)
    })
}

/// Each run of ones in `mask`, cut to `longest`, as its lowest place and its length.
pub(crate) fn runs(mut mask: u64, longest: u32) -> impl Iterator<Item = (u32, u32)> {
    std::iter::from_fn(move || {
        let shift = (mask != 0).then(|| mask.trailing_zeros())?;
        let length = (mask >> shift).trailing_ones().min(longest);
        mask &= !(ones(length) << shift);
        Some((shift, length))
    })
}

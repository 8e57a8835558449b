//! Integers and decimals as text. A decimal is held as an integer, scaled by a power of ten.

use num_bigint::{BigInt, Sign};

use super::error::Reason;
use super::{IntDomain, MAX_PROPOSAL_BYTES, Rounding};

/// Enough for any number that fits a proposal: a byte holds less than two and a half digits.
const MAX_DIGITS: usize = MAX_PROPOSAL_BYTES / 2 * 5;
/// The library reads digits in quadratic time, so a longer run is read in halves.
const DIGITS_AT_ONCE: usize = 4096;
/// A few characters must not stand for a vast number.
const MAX_EXPONENT: u32 = 1000;

pub fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

/// `scaled / 10^digits`, with no zero at the end of its fraction.
pub fn decimal(scaled: &BigInt, digits: u32) -> String {
    // A native integer prints several times faster.
    let width = digits as usize + 1;
    let mut text = match u64::try_from(scaled.magnitude()) {
        Ok(small) => format!("{small:0width$}"),
        Err(_) => format!("{:0width$}", scaled.magnitude()),
    };
    text.insert(text.len() - digits as usize, '.');
    text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    if scaled.sign() == Sign::Minus {
        text.insert(0, '-');
    }
    text
}

/// Reads `12`, `0x4b7`, `-1_000.50` or `1.0125e2`, and scales it.
pub(super) fn read(domain: &IntDomain, word: &str, rounding: Rounding) -> Result<BigInt, Reason> {
    let negated = word.strip_prefix(['-', '−']);
    let unsigned = negated.or(word.strip_prefix('+')).unwrap_or(word);
    if unsigned.len() > MAX_DIGITS {
        return Err(Reason::TooLong { limit: MAX_DIGITS, unit: "digits" });
    }
    let magnitude = match plain(unsigned, domain.digits) {
        Some(small) => small.into(),
        None => match unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
            Some(digits) => hexadecimal(domain, digits)?,
            None => magnitude(domain, word, unsigned, rounding)?,
        },
    };
    let number = if negated.is_some() { -magnitude } else { magnitude };
    match &domain.bounds {
        Some(bounds @ (low, high)) if number < *low || number > *high => {
            Err(out_of_range(bounds, domain.digits))
        }
        _ => Ok(number),
    }
}

fn out_of_range((low, high): &(BigInt, BigInt), digits: u32) -> Reason {
    let [low, high] = [low, high].map(|end| decimal(end, digits));
    Reason::Expected(format!("a number from {low} to {high}"))
}

/// The common case, which needs no allocation: a few digits, perhaps with a point among them.
fn plain(unsigned: &str, digits: u32) -> Option<u64> {
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let zeros = digits.checked_sub(fraction.len().try_into().ok()?)?;
    let append = |number: u64, digit: u8| {
        number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
    };
    let written = whole.bytes().chain(fraction.bytes()).try_fold(0, append)?;
    written.checked_mul(10_u64.checked_pow(zeros)?).filter(|_| !whole.is_empty())
}

/// Chains send whole numbers that they have scaled in some way of their own, so a decimal has no
/// such form.
fn hexadecimal(domain: &IntDomain, digits: &str) -> Result<BigInt, Reason> {
    if domain.digits > 0 {
        return Err(Reason::Expected("decimal digits; only an integer may be hexadecimal".into()));
    }
    let is_plain = digits.bytes().all(|digit| digit.is_ascii_hexdigit() || digit == b'_');
    let number = BigInt::parse_bytes(digits.as_bytes(), 16).filter(|_| is_plain);
    number.ok_or_else(|| Reason::Expected("hexadecimal digits after `0x`".into()))
}

fn magnitude(
    domain: &IntDomain,
    word: &str,
    unsigned: &str,
    rounding: Rounding,
) -> Result<BigInt, Reason> {
    let (digits, after_point) = digits_of(unsigned).ok_or_else(|| not_a_number(domain, word))?;
    let shift = i64::from(domain.digits) - after_point;
    let dropped = usize::try_from(-shift).unwrap_or(0);
    let (kept, excess) = digits.split_at(digits.len().saturating_sub(dropped));
    // Past a small exponent, zeros that were never written stand before the excess.
    let carry = u8::from(excess.len() == dropped && rounds_up(kept, excess));
    if excess.bytes().any(|digit| digit != b'0') {
        let found = after_point - (digits.len() - digits.trim_end_matches('0').len()) as i64;
        let (most, vanishes) = (domain.digits, carry == 0 && kept.bytes().all(|it| it == b'0'));
        match rounding {
            Rounding::Nearest if !vanishes => {}
            Rounding::Nearest => return Err(Reason::RoundsToZero { most }),
            Rounding::Offered if !vanishes => return Err(Reason::Unrounded { found, most }),
            Rounding::Offered | Rounding::Never => return Err(Reason::Digits { found, most }),
        }
    }
    let zeros = u32::try_from(shift).unwrap_or(0);
    let kept = kept.trim_start_matches('0');
    // A digit takes over three bits. So a number that is far too long is never worked out.
    if let Some(bounds @ (low, high)) = &domain.bounds
        && kept.len() as u64 > low.bits().max(high.bits()) / 3 + 1
    {
        return Err(out_of_range(bounds, domain.digits));
    }
    Ok(whole_number(kept) * power_of_ten(zeros) + carry)
}

/// A tie goes to the even neighbour.
fn rounds_up(kept: &str, excess: &str) -> bool {
    match excess.trim_end_matches('0') {
        "5" => kept.ends_with(['1', '3', '5', '7', '9']),
        excess => excess > "5",
    }
}

/// Of ASCII digits, which may be none.
fn whole_number(digits: &str) -> BigInt {
    if digits.len() <= DIGITS_AT_ONCE {
        return digits.parse().unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    whole_number(high) * power_of_ten(low.len() as u32) + whole_number(low)
}

/// The digits without the point, and how many of them stand after it.
fn digits_of(unsigned: &str) -> Option<(String, i64)> {
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
        None => (unsigned, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits = String::with_capacity(mantissa.len());
    digits.extend(whole.chars().filter(|c| *c != '_'));
    let before_point = digits.len();
    digits.extend(fraction.chars().filter(|c| *c != '_'));
    let after_point = (digits.len() - before_point) as i64 - i64::from(exponent);
    let is_number = !digits.is_empty()
        && !mantissa.starts_with('_')
        && digits.bytes().all(|digit| digit.is_ascii_digit())
        && exponent.unsigned_abs() <= MAX_EXPONENT;
    is_number.then_some((digits, after_point))
}

fn not_a_number(domain: &IntDomain, word: &str) -> Reason {
    let kind = match domain.digits {
        0 => "a whole number",
        _ => "a number such as `101.25`",
    };
    let remark = match word.contains([' ', '\t', ';']) {
        true => "; a list has commas, tabs or semicolons between its values, and only one of these",
        false => "",
    };
    Reason::Expected(format!("{kind}{remark}"))
}

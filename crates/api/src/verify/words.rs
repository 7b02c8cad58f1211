//! A verification as a person reads it.

use std::fmt;

use super::{Element, Verdict, Verification};

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { format, result_format, atol, rtol, .. } = self;
        let formats = format!("accumulate in {format} and store {result_format}");
        match self.verdict {
            Verdict::Rounding => write!(
                f,
                "Rounding: the result is as near as kernels get that {formats}.\n\
                 That is a rule of thumb, and no proof that the kernel is right.\n\
                 For allclose against the exact answer: atol={atol:e}, rtol={rtol:e}."
            )?,
            Verdict::Unexplained => write!(
                f,
                "Unexplained: the result is further off than kernels get that {formats}.\n\
                 That is a rule of thumb: it is not proved that no order of additions gives it."
            )?,
            Verdict::Impossible => write!(
                f,
                "Impossible: kernels that {formats} cannot give this result.\n\
                 That is proved, for every order of additions and every faithful rounding."
            )?,
        }
        if let Some(worst) = &self.worst {
            self.write_elements(worst, f)?;
            self.write_explanations(f)?;
        } else if self.widening > 1.0 {
            let times = self.widening;
            write!(
                f,
                "\nThe tolerance is {times:.1} times the usual one, since right kernels err that \
                 much more on this data."
            )?;
        }
        Ok(())
    }
}

impl Verification {
    fn write_elements(&self, worst: &Element, f: &mut fmt::Formatter) -> fmt::Result {
        let all = self.exact.len();
        let Element { index, result, exact, tolerance } = worst;
        match (self.off, &self.place) {
            _ if all == 1 => write!(f, "\nThe result")?,
            (1, _) => write!(f, "\n1 of {all} elements is off.\nElement {index:?}")?,
            (off, None) => write!(f, "\n{off} of {all} elements are off.\nThe worst, {index:?},")?,
            (off, Some(place)) => {
                write!(f, "\n{off} of {all} elements are off, all in {place}.")?;
                write!(f, "\nThe worst, {index:?},")?;
            }
        }
        // Enough digits to show a difference in the result's last place.
        let digits = (self.result_format.precision() as usize * 3 / 10 + 2).min(17);
        write!(f, " is {}, and should be {}", number(*result, digits), number(*exact, digits))?;
        if exact.is_finite() {
            write!(f, " ± {tolerance:.1e} before rounding")?;
        }
        write!(f, ".")
    }

    fn write_explanations(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.explanations[..] {
            [] => write!(f, "\nNone of the usual causes fits."),
            [only] => write!(f, "\nLikely cause: {only}."),
            several => {
                write!(f, "\nLikely causes, best first:")?;
                several.iter().try_for_each(|explanation| write!(f, "\n- {explanation}"))
            }
        }
    }
}

/// `x` to at most `digits` significant digits.
fn number(x: f64, digits: usize) -> String {
    let short: f64 = format!("{x:.*e}", digits - 1).parse().unwrap_or(x);
    format!("{short:?}")
}

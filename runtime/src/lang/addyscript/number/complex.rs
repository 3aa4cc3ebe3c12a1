//! Complex numbers of two floats.

use std::f64::consts::{E, FRAC_PI_2};
use std::ops::{Add, Div, Mul, Sub};

use super::{Operator, no_remainder};
use crate::lang::addyscript::format::Number;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub struct Complex {
    real: f64,
    imaginary: f64,
}

const fn complex(real: f64, imaginary: f64) -> Complex {
    Complex { real, imaginary }
}

const ZERO: Complex = complex(0.0, 0.0);
const ONE: Complex = complex(1.0, 0.0);
const I: Complex = complex(0.0, 1.0);

impl Foreign for Complex {
    const KIND: Kind = Kind::foreign(2);

    /// Adding zero makes the two zeros, which are equal, hash alike.
    fn key_hash(&self) -> Option<u64> {
        Some((self.real + 0.0).to_bits() ^ (self.imaginary + 0.0).to_bits().rotate_left(32))
    }

    fn key_equals(&self, other: &Complex) -> bool {
        self == other
    }
}

impl Add for Complex {
    type Output = Complex;
    fn add(self, other: Complex) -> Complex {
        complex(self.real + other.real, self.imaginary + other.imaginary)
    }
}

impl Sub for Complex {
    type Output = Complex;
    fn sub(self, other: Complex) -> Complex {
        complex(self.real - other.real, self.imaginary - other.imaginary)
    }
}

impl Mul for Complex {
    type Output = Complex;
    fn mul(self, other: Complex) -> Complex {
        let (a, b, c, d) = (self.real, self.imaginary, other.real, other.imaginary);
        complex(a * c - b * d, b * c + a * d)
    }
}

/// Smith's algorithm, which does not overflow in the squares of the divisor's parts.
impl Div for Complex {
    type Output = Complex;
    fn div(self, other: Complex) -> Complex {
        let (a, b, c, d) = (self.real, self.imaginary, other.real, other.imaginary);
        if d.abs() < c.abs() {
            let ratio = d / c;
            complex((a + b * ratio) / (c + d * ratio), (b - a * ratio) / (c + d * ratio))
        } else {
            let ratio = c / d;
            complex((b + a * ratio) / (d + c * ratio), (b * ratio - a) / (d + c * ratio))
        }
    }
}

impl Complex {
    fn polar(magnitude: f64, angle: f64) -> Complex {
        complex(magnitude * angle.cos(), magnitude * angle.sin())
    }

    /// Not by C's `hypot`, whose last digit differs between the targets. Scaling keeps the square from overflowing.
    fn magnitude(self) -> f64 {
        let (a, b) = (self.real.abs(), self.imaginary.abs());
        let (small, large) = if a < b { (a, b) } else { (b, a) };
        if small == 0.0 || large == f64::INFINITY {
            return large;
        }
        let ratio = small / large;
        large * (1.0 + ratio * ratio).sqrt()
    }

    fn log(self) -> Complex {
        complex(self.magnitude().ln(), self.imaginary.atan2(self.real))
    }

    fn power(self, exponent: Complex) -> Complex {
        if exponent == ZERO || self == ZERO {
            return if exponent == ZERO { ONE } else { ZERO };
        }
        let log = self.log();
        let magnitude = self.magnitude().powf(exponent.real) * E.powf(-exponent.imaginary * log.imaginary);
        Complex::polar(magnitude, exponent.real * log.imaginary + exponent.imaginary * log.real)
    }

    /// The principal root, from whichever part involves no cancellation.
    fn sqrt(self) -> Complex {
        if self == ZERO {
            return ZERO;
        }
        let larger = ((self.magnitude() + self.real.abs()) * 0.5).sqrt();
        let smaller = self.imaginary / (2.0 * larger);
        match (self.real >= 0.0, self.imaginary < 0.0) {
            (true, _) => complex(larger, smaller),
            (false, false) => complex(smaller, larger),
            (false, true) => complex(-smaller, -larger),
        }
    }

    fn sin(self) -> Complex {
        complex(self.real.sin() * self.imaginary.cosh(), self.real.cos() * self.imaginary.sinh())
    }

    fn cos(self) -> Complex {
        complex(self.real.cos() * self.imaginary.cosh(), -self.real.sin() * self.imaginary.sinh())
    }

    /// Dividing through by the hyperbolic cosine keeps a large imaginary part from overflowing.
    fn tan(self) -> Complex {
        let (x, y) = (2.0 * self.real, 2.0 * self.imaginary);
        let divisor = 1.0 + x.cos() / y.cosh();
        complex(x.sin() / y.cosh() / divisor, y.tanh() / divisor)
    }

    /// Kahan's formula, which is accurate near the branch cuts.
    fn asin(self) -> Complex {
        let (below, above) = ((ONE - self).sqrt(), (ONE + self).sqrt());
        let real = self.real.atan2(below.real * above.real - below.imaginary * above.imaginary);
        complex(real, (below.real * above.imaginary - below.imaginary * above.real).asinh())
    }
}

#[native(plain)]
fn complex_new(real: f64, imaginary: f64) -> Handle<Complex> {
    Handle::new(complex(real, imaginary))
}

#[native(plain)]
fn complex_real(value: Handle<Complex>) -> f64 {
    value.real
}

#[native(plain)]
fn complex_imaginary(value: Handle<Complex>) -> f64 {
    value.imaginary
}

#[native(plain)]
fn complex_magnitude(value: Handle<Complex>) -> f64 {
    value.magnitude()
}

#[native(plain)]
fn complex_operate(symbol: Str, left: Handle<Complex>, right: Handle<Complex>) -> Result<Handle<Complex>> {
    let (left, right) = (*left, *right);
    Ok(Handle::new(match Operator::from_symbol(symbol) {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Remainder => return Err(no_remainder("complex number")),
    }))
}

#[native(plain)]
fn complex_power(base: Handle<Complex>, exponent: Handle<Complex>) -> Handle<Complex> {
    Handle::new(base.power(*exponent))
}

/// Applies the inner function of that name.
#[native(plain)]
fn complex_function(name: Str, value: Handle<Complex>) -> Result<Handle<Complex>> {
    let z = *value;
    let turned = complex(-z.imaginary, z.real);
    let turned_back = |w: Complex| complex(w.imaginary, -w.real);
    Ok(Handle::new(match &*name.text() {
        "sqrt" => z.sqrt(),
        "exp" => Complex::polar(z.real.exp(), z.imaginary),
        "log" => z.log(),
        "sin" => z.sin(),
        "cos" => z.cos(),
        "tan" => z.tan(),
        "sinh" => turned_back(turned.sin()),
        "cosh" => turned.cos(),
        "tanh" => turned_back(turned.tan()),
        "asin" => z.asin(),
        "acos" => complex(FRAC_PI_2, 0.0) - z.asin(),
        "atan" => I * complex(0.5, 0.0) * ((ONE - turned).log() - (ONE + turned).log()),
        other => return Err(raise(ErrorKind::Argument, format!("{other} does not take a complex number"))),
    }))
}

/// The format applies to each part, and a part that is zero is left out.
#[native(plain)]
fn complex_format(value: Handle<Complex>, format: Str) -> Result<String> {
    let part = |part: f64| Number::Float(part).format(&format.text());
    Ok(match (value.real == 0.0, value.imaginary == 0.0) {
        (true, true) => "0".to_owned(),
        (false, true) => part(value.real)?,
        (true, false) => part(value.imaginary)? + "i",
        (false, false) => {
            let sign = if value.imaginary < 0.0 { "" } else { "+" };
            format!("({}{sign}{}i)", part(value.real)?, part(value.imaginary)?)
        }
    })
}

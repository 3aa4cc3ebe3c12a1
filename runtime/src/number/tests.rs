use braid_abi::number::NumberModel;

use super::Arithmetic::{self, *};
use super::*;
use crate::boundary::testing::{in_program, run_with};
use crate::prelude::*;

fn shown(operation: Arithmetic, a: impl Into<Value>, b: impl Into<Value>) -> String {
    arithmetic(operation, a.into(), b.into()).map_or("error".into(), |result| format!("{result:?}"))
}

/// The integers around each size at which the representation changes.
fn edges() -> Vec<IBig> {
    let powers = [0, 3, 31, 47, 63, 64, 127, 128, 200].map(|bits| IBig::ONE << bits);
    powers.iter().flat_map(|power| [power - 1, power.clone(), power + 1]).flat_map(|edge| [-&edge, edge]).collect()
}

#[test]
fn longs_agree_with_unbounded_integers() {
    in_program(|| {
        for (a, b) in edges().iter().flat_map(|a| edges().into_iter().map(move |b| (a, b))) {
            let mut expected = vec![(Add, a + &b), (Subtract, a - &b), (Multiply, a * &b), (Negate, -a)];
            expected.extend([(And, a & &b), (Or, a | &b), (Xor, a ^ &b), (Complement, !a)]);
            if !b.is_zero() {
                expected.extend([(Quotient, a / &b), (Remainder, a % &b), (Modulo, (a % &b + &b) % &b)]);
            }
            for (operation, expected) in expected {
                let result = arithmetic(operation, a.into(), (&b).into()).unwrap();
                assert_eq!(result.cast::<IBig>().as_ref(), Some(&expected), "{a} {operation:?} {b}");
                assert_eq!(
                    result.is(Kinds::LONG),
                    (IBig::from(-1i64 << 47)..IBig::from(1i64 << 47)).contains(&expected)
                );
            }
            assert_eq!(order(a.into(), (&b).into()), Some(a.cmp(&b)));
        }
        for a in edges() {
            assert_eq!(integer_text((&a).into()).unwrap().text(), a.to_string());
            assert_eq!(Value::from(&a).cast::<f64>(), a.to_string().parse().ok());
            for count in [0, 1, 47, 64, 126, 127, 128, 300] {
                let shift = |operation, count: i32| arithmetic(operation, (&a).into(), count.into()).unwrap().cast();
                assert_eq!(shift(ShiftLeft, count), Some(&a << count as usize));
                assert_eq!(shift(ShiftRight, count), Some(&a >> count as usize));
                assert_eq!(shift(ShiftLeft, -count), Some(&a >> count as usize));
            }
        }
    });
}

#[test]
fn ints_promote() {
    in_program(|| {
        assert_eq!(shown(Add, i32::MAX, 1), "2147483648L");
        assert_eq!(shown(Quotient, i32::MIN, -1), "2147483648L");
        assert_eq!(shown(Add, 1, 1i64), "2L");
        assert_eq!(shown(Add, 1, 1.0), "2.0");
        assert_eq!(shown(ShiftLeft, 1, 63), "-2147483648");
        assert_eq!(shown(Remainder, 1, 0), "error");
        assert_eq!(shown(ShiftLeft, 1i64, i32::MAX), "error");
    });
}

#[test]
fn wrapping_longs_stay_in_48_bits() {
    let test = || {
        assert_eq!(shown(Add, (1i64 << 47) - 1, 1i64), "-140737488355328L");
        assert_eq!(shown(Divide, -7i64, 2i64), "-3L");
        assert_eq!(shown(Modulo, -7i64, 2i64), "1L");
        assert_eq!(shown(ShiftLeft, 1i64, 48i64), "0L");
        assert_eq!(shown(ShiftRight, -8i64, 100i64), "-1L");
        assert_eq!(shown(ShiftRight, 1i64, -2i64), "4L");
    };
    run_with(|info| info.number_model = NumberModel::Wrapping, test);
}

#[test]
fn real_numbers_do_not_depend_on_their_form() {
    let test = || {
        assert_eq!(shown(Multiply, 0, -1), "-0.0");
        assert_eq!(shown(Remainder, -4, 2), "-0.0");
        assert_eq!(shown(Remainder, 1, 0), "NaN");
        assert_eq!(shown(Modulo, -7, 2.0), "1.0");
        assert_eq!(shown(Divide, 1, 0), "inf");
        assert_eq!(shown(Add, i32::MAX, 1), "2147483648.0");
        assert_eq!(shown(ShiftLeft, 1.9, 65), "2");
        assert!(compare(Comparison::EqualOrBothNan, f64::NAN.into(), f64::NAN.into()));
        assert!(!compare(Comparison::LessOrEqual, 1.into(), f64::NAN.into()));
    };
    run_with(|info| info.number_model = NumberModel::Real, test);
}

#[test]
fn floats_print_as_c_prints_them() {
    let cases = [(0.1 + 0.2, "0.3"), (1e15, "1e+15"), (123456789012345.0, "123456789012345"), (-0.0, "-0")];
    let small = [(0.0001, "0.0001"), (0.00001234, "1.234e-05"), (1500.0, "1500"), (-2.5, "-2.5"), (1e300, "1e+300")];
    for (float, text) in cases.into_iter().chain(small) {
        assert_eq!(general(float, 15), text);
    }
    assert_eq!(shortest_digits(0.1 + 0.2).positional(), "0.30000000000000004");
}

use braid_abi::number::NumberModel;
use braid_abi::program::Encoding;

use crate::boundary::testing::{closure, in_program, run_with};
use crate::heap::start_stress;
use crate::prelude::*;

fn kind_of(thrown: Thrown) -> String {
    format!("{thrown:?}").chars().filter(char::is_ascii_digit).take(1).collect()
}

fn texts(list: List) -> Vec<String> {
    list.iter().map(|item| item.require::<Str>().unwrap().to_string()).collect()
}

#[test]
fn a_string_is_wide_only_when_it_must_be() {
    in_program(|| {
        let text = Str::new(&format!("{}€", "é".repeat(300)));
        assert!(text.is_wide() && text.slice(10..301).is_wide());
        assert!(!text.slice(0..300).is_wide());
        assert_eq!(text.slice(0..300), Str::new("é").repeat(300).unwrap());
        assert_eq!(text.slice(0..300).hash_code(), Str::new(&"é".repeat(300)).hash_code());
        assert_eq!(*text.slice(299..301).encode(), *"é€".as_bytes());
    });
}

#[test]
fn byte_strings_hold_utf8() {
    run_with(|info| info.encoding = Encoding::Bytes, || assert_eq!(Str::new("é").bytes(), [0xc3, 0xa9]));
}

#[test]
fn every_string_of_one_narrow_unit_is_the_same_object() {
    in_program(|| {
        let (a, empty) = (Str::unit(97), Str::empty());
        let mut builder = StrBuilder::new();
        builder.push_str("a€");
        builder.truncate(1);
        let joined = empty.join(&[empty.into(), a.into()]).unwrap();
        let made =
            [Str::new("a€").slice(0..1), empty.concat(a).unwrap(), a.repeat(1).unwrap(), joined, builder.finish()];
        assert!(made.into_iter().all(|string| Value::from(string) == a.into()));
    });
}

#[test]
fn appending_is_linear_and_leaves_shorter_strings_alone() {
    in_program(|| {
        let (mut text, piece) = (Str::empty(), Str::new("abc"));
        for _ in 0..100_000 {
            text = text.concat(piece).unwrap();
        }
        assert!(heap_size() < 8 << 20);
        let (first, second) = (text.concat(Str::new("xx")).unwrap(), text.concat(Str::new("yy")).unwrap());
        let wide = first.concat(Str::new("€")).unwrap().concat(piece).unwrap();
        let expected = "abc".repeat(100_000);
        for (string, end) in [(text, ""), (first, "xx"), (second, "yy"), (wide, "xx€abc")] {
            assert!(string.text() == expected.clone() + end);
        }
    });
}

#[test]
fn strings_of_every_short_length_copy_compare_and_hash_by_all_their_units() {
    in_program(|| {
        for length in 1..40 {
            let bytes: Vec<u8> = (0..length).collect();
            let string = Str::from_bytes(&bytes);
            assert_eq!(string.bytes(), bytes);
            for index in 0..bytes.len() {
                let mut other = bytes.clone();
                other[index] = 200;
                assert_ne!(string, Str::from_bytes(&other));
                assert_ne!(string.hash_code(), Str::from_bytes(&other).hash_code());
                assert_eq!(string.find(Str::unit(index as u16), 0), Some(index));
            }
        }
    });
}

#[test]
fn searching_splitting_and_joining() {
    in_program(|| {
        for (text, comma) in [("a, b, , c", ", "), ("a€b€€c", "€")].map(|pair| (Str::new(pair.0), Str::new(pair.1)))
        {
            assert_eq!(texts(text.split(comma)), ["a", "b", "", "c"]);
            assert_eq!(text.split(comma).join(comma).unwrap(), text);
            assert_eq!(text.replace(comma, Str::new("-")).unwrap().text(), "a-b--c");
            assert_eq!((text.find(comma, 0), text.find(comma, 99)), (Some(1), None));
            assert_eq!(text.rfind(comma, 99), Some(text.len() - 1 - comma.len()));
            assert_eq!(text.rfind(comma, 1), Some(1));
        }
        assert_eq!(texts(Str::new("ab").split(Str::empty())), ["a", "b"]);
        assert!(Str::new("é") < Str::new("€") && Str::new("ab") < Str::new("b"));
    });
}

#[test]
fn absurd_sizes_are_refused() {
    in_program(|| {
        let overflow = (ErrorKind::Overflow as i32).to_string();
        assert_eq!(kind_of(Str::new("ab").repeat(2_000_000_000).unwrap_err()), overflow);
        assert_eq!(kind_of(List::from_slice(&[Value::NULL; 3]).repeat(usize::MAX).err().unwrap()), overflow);
    });
}

#[test]
fn a_list_can_be_edited_and_extended_with_itself() {
    in_program(|| {
        let list: List = (1..=3).collect();
        list.insert(0, 0);
        list.extend(list);
        assert_eq!(list.remove(1), Value::int(1));
        list.remove_range(2..4);
        assert_eq!(
            list.repeat(3).unwrap().to_vec(),
            [0, 2, 1, 2, 3].repeat(3).into_iter().map(Value::int).collect::<Vec<_>>()
        );
    });
}

#[test]
fn a_rooted_vector_survives_collections() {
    in_program(|| {
        start_stress();
        let mut values: RootedVec = (0..100).map(|number| format!("{number:03}")).collect();
        for index in 0..100 {
            collect_garbage();
            values[index] = values[index].require::<Str>().unwrap().concat(Str::new("!")).unwrap().into();
        }
        assert!(texts(values.into_list()).into_iter().eq((0..100).map(|number| format!("{number:03}!"))));
    });
}

#[test]
fn a_map_agrees_with_a_list_of_pairs() {
    in_program(|| {
        start_stress();
        system::seed_random(1);
        let (map, mut model) = (Map::new(), Vec::<(u64, i32)>::new());
        let key = |number: u64| match number % 3 {
            0 => Value::int(number as i32 * 1024),
            1 => number.to_string().into(),
            _ => Tuple::new(&[Value::int(number as i32), "x".into()]).into(),
        };
        for step in 0..20_000 {
            let number = system::random_bits() % 300;
            let place = model.iter().position(|pair| pair.0 == number);
            assert_eq!(map.get(key(number)).unwrap(), place.map(|place| model[place].1.into()));
            match (system::random_bits() % 3, place) {
                (0, _) => assert_eq!(map.remove(key(number)).unwrap(), place.map(|place| model.remove(place).1.into())),
                (_, place) => {
                    map.set(key(number), step).unwrap();
                    match place {
                        Some(place) => model[place].1 = step,
                        None => model.push((number, step)),
                    }
                }
            }
            if step % 50 == 0 {
                collect_garbage();
                assert!(map.copy().iter().map(|entry| entry.1).eq(model.iter().map(|pair| pair.1.into())));
            }
        }
    });
}

#[test]
fn numbers_as_keys_follow_the_number_model() {
    fn same(a: impl Into<Value>, b: impl Into<Value>) -> bool {
        let map = Map::new();
        map.set(a, true).unwrap();
        map.has(b).unwrap()
    }
    in_program(|| {
        assert!(same(-5, -5i64) && same(1i64 << 60, 1i64 << 60) && same(0.0, -0.0) && same(f64::NAN, f64::NAN));
        assert!(!same(1, 1.0) && !same(1i64 << 60, -1i64 << 60));
    });
    run_with(|info| info.number_model = NumberModel::Real, || assert!(same(1, 1.0) && same(-0.0, 0) && !same(1, 1.5)));
}

#[test]
fn cyclic_keys_end_in_an_answer_or_an_error() {
    in_program(|| {
        let (first, second, map) = (List::new(), List::new(), Map::new());
        first.push(first);
        second.push(second);
        map.set(first, 1).unwrap();
        assert!(map.has(first).unwrap());
        assert_eq!(kind_of(map.has(second).unwrap_err()), (ErrorKind::StackOverflow as i32).to_string());
    });
}

#[test]
fn fibers_keep_their_frames_while_others_run() {
    /// Yields one string from each depth, on the way back up.
    fn descend(depth: i32) {
        let text = Str::new(&format!("depth {depth}"));
        if depth < 20 {
            descend(depth + 1);
        }
        Fiber::suspend(text.into()).unwrap();
    }
    unsafe extern "C" fn inner(_: u64, _: u64, _: u64, _: *const u64) -> u64 {
        descend(0);
        Value::TRUE.bits()
    }
    unsafe extern "C" fn relay(_: u64, _: u64, _: u64, _: *const u64) -> u64 {
        let source = Fiber::new(closure(inner));
        loop {
            let value = source.resume(Value::NULL).unwrap();
            collect_garbage();
            if source.status() == FiberStatus::Done {
                return value.bits();
            }
            Fiber::suspend(value).unwrap();
        }
    }
    in_program(|| {
        start_stress();
        let fibers = [Fiber::new(closure(inner)), Fiber::new(closure(relay))];
        for depth in (0..=20).rev() {
            for fiber in fibers {
                let text: Str = fiber.resume(Value::NULL).unwrap().require().unwrap();
                assert_eq!(text.text(), format!("depth {depth}"));
                collect_garbage();
            }
        }
        for fiber in fibers {
            assert_eq!(fiber.resume(Value::NULL).unwrap(), Value::TRUE);
            assert!(fiber.resume(Value::NULL).is_err());
        }
        assert!(Fiber::suspend(Value::NULL).is_err());
    });
}

#[test]
fn a_class_made_at_run_time_inherits_methods_and_takes_fields() {
    unsafe extern "C" fn receiver(_: u64, this: u64, _: u64, _: *const u64) -> u64 {
        this
    }
    in_program(|| {
        let [base, derived, method, field] = ["Base", "Derived", "me", "é€"].map(|name| Symbol::intern(Str::new(name)));
        let base = Class::define(base, None, None);
        let instance = Value::from(Class::define(derived, Some(base), None).instantiate());
        assert!(member::invoke(instance, method, None, &[]).is_err());
        base.set_method(method, closure(receiver).into());
        assert_eq!(member::invoke(instance, method, None, &[]).unwrap(), instance);
        assert_eq!(member::get(instance, method, None).unwrap().call(&[]).unwrap(), instance);
        member::set(instance, field, 5.into(), None).unwrap();
        assert_eq!(instance.require::<Instance>().unwrap().fields(), [(Str::new("é€"), 5.into())]);
    });
}

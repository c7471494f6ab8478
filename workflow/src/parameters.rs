//! Flattens any serialisable value to lines such as `delay.shape = 4.5`.
//!
//! These lines are what the key hashes, so different values must give different lines. That rules
//! out JSON, which writes NaN and both infinities as `null`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};

use flow_cache::codec;
use serde::ser::{self, Serialize};

use crate::failure::Failure;
use crate::id::Port;

/// Values by path.
pub(crate) type Parameters = BTreeMap<String, String>;

/// Parentheses keep this apart from any string or variant.
const UNSET: &str = "(unset)";

/// The name under which a typed port serialises itself, by which it is told from a parameter.
pub(crate) const PORT: &str = "flow_workflow::step::Port";

/// The leaves of a value, by their paths.
#[derive(Default)]
pub(crate) struct Fields {
    pub parameters: Parameters,
    /// The typed ports. Only their content is in a key, so they are no parameters.
    pub inputs: BTreeMap<String, Port>,
}

pub(crate) fn split<T: Serialize + ?Sized>(value: &T) -> Result<Fields, Failure> {
    let mut fields = Fields::default();
    value.serialize(Place::new(&mut fields, String::new()))?;
    Ok(fields)
}

pub(crate) fn flatten<T: Serialize + ?Sized>(value: &T) -> Result<Parameters, Failure> {
    Ok(split(value)?.parameters)
}

impl ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(format!("the parameters cannot be keyed: {message}"))
    }
}

/// Where the next value goes.
struct Place<'a> {
    fields: &'a mut Fields,
    path: String,
    children: usize,
    key: String,
}

impl<'a> Place<'a> {
    fn new(fields: &'a mut Fields, path: String) -> Self {
        Self {
            fields,
            path,
            children: 0,
            key: String::new(),
        }
    }

    fn leaf(self, value: String) -> Result<(), Failure> {
        insert_once(&mut self.fields.parameters, self.path, value)
    }

    fn input<T: Serialize + ?Sized>(self, port: &T) -> Result<(), Failure> {
        // Serde hands the port over as any value, so it is rebuilt from its serialised form.
        let port = codec::encode(port).and_then(|bytes| codec::decode(&bytes));
        insert_once(
            &mut self.fields.inputs,
            self.path,
            port.map_err(Failure::new)?,
        )
    }

    fn below(&self, name: &str) -> String {
        let dot = if self.path.is_empty() { "" } else { "." };
        [&self.path, dot, name].concat()
    }

    fn child<T: Serialize + ?Sized>(&mut self, path: String, value: &T) -> Result<(), Failure> {
        self.children += 1;
        value.serialize(Place::new(self.fields, path))
    }

    fn variant(mut self, name: &str) -> Self {
        self.path = self.below(&word(name));
        self
    }

    fn close(self, empty: &str) -> Result<(), Failure> {
        match self.children {
            0 => self.leaf(empty.to_owned()),
            _ => Ok(()),
        }
    }
}

fn insert_once<T>(values: &mut BTreeMap<String, T>, path: String, value: T) -> Result<(), Failure> {
    match values.insert(path, value) {
        None => Ok(()),
        Some(_) => Err(ser::Error::custom("two values have the same name")),
    }
}

fn is_word(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && (name.chars()).all(|letter| letter.is_alphanumeric() || matches!(letter, '_' | '-'))
}

fn word(name: &str) -> Cow<'_, str> {
    if is_word(name) {
        name.into()
    } else {
        format!("{name:?}").into()
    }
}

/// `Debug` gives the shortest digits that read back as the same float, and the sign of zero.
fn float(value: impl Debug, odd_nan: Option<u64>) -> String {
    odd_nan.map_or_else(|| format!("{value:?}"), |bits| format!("NaN({bits:#x})"))
}

macro_rules! plain {
    ($($method:ident: $kind:ty),*) => {$(
        fn $method(self, value: $kind) -> Result<(), Failure> {
            self.leaf(format!("{value:?}"))
        }
    )*};
}

impl ser::Serializer for Place<'_> {
    type Ok = ();
    type Error = Failure;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    plain!(
        serialize_bool: bool, serialize_char: char, serialize_str: &str, serialize_bytes: &[u8],
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_i128: i128, serialize_u128: u128
    );

    fn serialize_f32(self, value: f32) -> Result<(), Failure> {
        let odd = value.is_nan() && value.to_bits() != f32::NAN.to_bits();
        self.leaf(float(value, odd.then_some(value.to_bits().into())))
    }

    fn serialize_f64(self, value: f64) -> Result<(), Failure> {
        let odd = value.is_nan() && value.to_bits() != f64::NAN.to_bits();
        self.leaf(float(value, odd.then_some(value.to_bits())))
    }

    fn serialize_none(self) -> Result<(), Failure> {
        self.leaf(UNSET.to_owned())
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Result<(), Failure> {
        self.child(self.path.clone(), value)?;
        // `Some(None)` is not `None`.
        if let Some(line) = self.fields.parameters.get_mut(&self.path)
            && line.starts_with(UNSET)
        {
            line.push_str(" inside");
        }
        Ok(())
    }

    fn serialize_unit(self) -> Result<(), Failure> {
        self.leaf("()".to_owned())
    }

    fn serialize_unit_struct(self, _: &str) -> Result<(), Failure> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<(), Failure> {
        self.leaf(word(variant).into_owned())
    }

    fn serialize_newtype_struct<T>(self, name: &str, value: &T) -> Result<(), Failure>
    where
        T: Serialize + ?Sized,
    {
        match name {
            PORT => self.input(value),
            _ => value.serialize(self),
        }
    }

    fn serialize_newtype_variant<T>(
        self,
        _: &str,
        _: u32,
        name: &str,
        value: &T,
    ) -> Result<(), Failure>
    where
        T: Serialize + ?Sized,
    {
        value.serialize(self.variant(name))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self, Failure> {
        Ok(self)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, Failure> {
        Ok(self)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self, Failure> {
        Ok(self)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        name: &str,
        _: usize,
    ) -> Result<Self, Failure> {
        Ok(self.variant(name))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self, Failure> {
        Ok(self)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self, Failure> {
        Ok(self)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        name: &str,
        _: usize,
    ) -> Result<Self, Failure> {
        Ok(self.variant(name))
    }
}

macro_rules! numbered {
    ($($kind:ident :: $method:ident),*) => {$(
        impl ser::$kind for Place<'_> {
            type Ok = ();
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
                self.child(format!("{}[{}]", self.path, self.children), value)
            }

            fn end(self) -> Result<(), Failure> {
                self.close("[]")
            }
        }
    )*};
}

numbered!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

macro_rules! named {
    ($($kind:ident),*) => {$(
        impl ser::$kind for Place<'_> {
            type Ok = ();
            type Error = Failure;

            fn serialize_field<T>(&mut self, name: &'static str, value: &T) -> Result<(), Failure>
            where
                T: Serialize + ?Sized,
            {
                self.child(self.below(&word(name)), value)
            }

            fn end(self) -> Result<(), Failure> {
                self.close("{}")
            }
        }
    )*};
}

named!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Place<'_> {
    type Ok = ();
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        let lines = flatten(key)?;
        self.key = match lines.get("") {
            Some(value) if value.starts_with('"') => {
                let bare = &value[1..value.len() - 1];
                if is_word(bare) { bare } else { value }.to_owned()
            }
            Some(value) if is_word(value) || value.parse::<i128>().is_ok() => value.clone(),
            _ => {
                let parts = lines.iter().map(|(path, value)| format!("{path}={value}"));
                format!("({})", parts.collect::<Vec<_>>().join(", "))
            }
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.child(self.below(&self.key), value)
    }

    fn end(self) -> Result<(), Failure> {
        self.close("{}")
    }
}

//! A node's key, and the explanation that it is the hash of.

use std::collections::BTreeMap;

use flow_cache::Digest;
use serde::{Deserialize, Serialize};

use crate::id::Port;

/// Everything that a node's result may depend on. The key is computed from this and nothing else.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Explanation {
    /// The node's name, or the one that it was given to share results with other nodes.
    pub name: String,
    pub stage: String,
    pub code: String,
    /// Each value by its path, such as `delay.shape`.
    pub parameters: BTreeMap<String, String>,
    pub seed: Option<Seed>,
    pub inputs: BTreeMap<String, InputUse>,
}

/// What a node's random numbers come from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seed {
    /// The run's seed.
    pub run: u64,
    /// The name of the stream.
    pub stream: String,
}

impl Seed {
    /// The node's own seed.
    pub fn bytes(&self) -> [u8; 32] {
        let mut hasher = blake3::Hasher::new_derive_key("flow random stream 1");
        hasher.update(&self.run.to_le_bytes());
        hasher.update(self.stream.as_bytes()).finalize().into()
    }
}

/// An input as one run saw it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InputUse {
    /// Its content, or `None` if it was absent.
    pub digest: Option<Digest>,
    /// Where it came from: for following a change upstream, and not in the key.
    pub from: Port,
}

impl Explanation {
    /// The key under which the result is cached.
    pub fn key(&self) -> Digest {
        // No `..` here, so that a new field cannot be left out of the key.
        let Self {
            name,
            stage,
            code,
            parameters,
            seed,
            inputs,
        } = self;
        let mut message = Vec::with_capacity(2048);
        message.extend(b"flow node key 1");
        let mut add = |kind: u8, part: &[u8]| {
            message.push(kind);
            message.extend((part.len() as u64).to_le_bytes());
            message.extend_from_slice(part);
        };
        add(b'n', name.as_bytes());
        add(b's', stage.as_bytes());
        add(b'c', code.as_bytes());
        for (path, value) in parameters {
            add(b'p', path.as_bytes());
            add(b'=', value.as_bytes());
        }
        if let Some(seed) = seed {
            add(b'r', &seed.bytes());
        }
        for (name, input) in inputs {
            add(b'i', name.as_bytes());
            if let Some(digest) = &input.digest {
                add(b'=', digest.as_bytes());
            }
        }
        Digest::of(&message)
    }
}

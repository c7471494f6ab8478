//! A running node's view of the world: its inputs, its seed and its outputs.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use flow_cache::{BlobWriter, Digest, Joined, Store, codec};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::failure::Failure;
use crate::id::Port;
use crate::key::Explanation;
use crate::notice::{Notice, SEVERITIES};
use crate::paths;
use crate::result::NodeResult;
use crate::stop::Stop;

/// What a stage reads from and writes to. Nothing written counts unless the stage succeeds.
pub struct Context {
    pub(crate) store: Store,
    explanation: Explanation,
    outputs: BTreeMap<String, Digest>,
    notices: Vec<Notice>,
    /// The name of the input that comes from each port, for steps, which read by port.
    names: OnceLock<HashMap<Port, String>>,
    /// The first trouble with the store. It voids the result even if the stage carries on.
    fault: OnceLock<Stop>,
}

impl Context {
    pub(crate) fn new(store: Store, explanation: Explanation) -> Self {
        Self {
            store,
            explanation,
            outputs: BTreeMap::new(),
            notices: Vec::new(),
            names: OnceLock::new(),
            fault: OnceLock::new(),
        }
    }

    /// Decodes an input that its producer wrote with [`Context::write`].
    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, Failure> {
        codec::decode(&self.bytes(name)?)
            .map_err(|error| Failure::from(error).at(format_args!("input `{name}`")))
    }

    /// Like [`Context::read`], for an input that may be absent.
    pub fn read_if_ready<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, Failure> {
        self.declared(name)?.map(|_| self.read(name)).transpose()
    }

    /// Whether an input is declared and present.
    pub fn is_ready(&self, name: &str) -> bool {
        (self.explanation.inputs.get(name)).is_some_and(|input| input.digest.is_some())
    }

    /// The names of all declared inputs, sorted.
    pub fn input_names(&self) -> impl Iterator<Item = &str> {
        self.explanation.inputs.keys().map(String::as_str)
    }

    /// An input's bytes.
    pub fn bytes(&self, name: &str) -> Result<Vec<u8>, Failure> {
        self.fetch(name, Store::read)
    }

    /// An input as a verified file, for streaming. The file must not be changed.
    pub fn path(&self, name: &str) -> Result<PathBuf, Failure> {
        self.fetch(name, Store::verified_path)
    }

    /// The hash of an input's bytes.
    pub fn digest(&self, name: &str) -> Result<Digest, Failure> {
        (self.declared(name)?).ok_or_else(|| Failure::new(format!("input `{name}` is absent")))
    }

    /// The node's random seed.
    ///
    /// # Panics
    /// If the node was not declared [seeded](crate::Node::seeded).
    pub fn seed(&self) -> [u8; 32] {
        let seed = self.explanation.seed.as_ref();
        seed.expect("only a seeded node has a seed").bytes()
    }

    /// Writes an output for other stages. See [`flow_cache::codec`] for what can be encoded.
    pub fn write<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<(), Failure> {
        self.add(name, self.store.put_packed(&codec::encode(value)?))
    }

    /// Writes an output as it is. One named `out/PATH` is published as `PATH`.
    pub fn write_bytes(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
        // What is published is only ever copied out, so it can be kept compressed.
        let put = if name.starts_with("out/") {
            Store::put_packed
        } else {
            Store::put
        };
        self.add(name, put(&self.store, bytes.as_ref()))
    }

    /// Writes an output that is meant for [`Context::join`], and so is kept compressed.
    pub fn write_part(&mut self, name: &str, bytes: &[u8]) -> Result<(), Failure> {
        self.add(name, self.store.put_packed(bytes))
    }

    /// Writes an output that is `head` and then the inputs `parts`, end to end.
    pub fn join(&mut self, name: &str, head: &[u8], parts: &[&Port]) -> Result<(), Failure> {
        let mut whole = Joined::new(&self.store, head).map_err(|error| self.void(error))?;
        for part in parts {
            self.fetch(self.name_of(part)?, |_, digest| whole.push(digest))?;
        }
        self.add(name, whole.finish())
    }

    /// Starts an output of any size; [`Context::keep`] ends it.
    pub fn writer(&self) -> Result<BlobWriter, Failure> {
        self.store.writer().map_err(|error| self.void(error))
    }

    /// Makes what was written to `writer` the output `name`.
    pub fn keep(&mut self, name: &str, writer: BlobWriter) -> Result<(), Failure> {
        self.add(name, writer.finish())
    }

    /// Adds a warning to the result. It is shown whenever the result is used, cached or not.
    pub fn warn(&mut self, text: impl ToString) {
        self.notify([Notice::warning(text)]);
    }

    /// Like [`Context::warn`], for a warning that puts the results themselves in doubt.
    pub fn caution(&mut self, text: impl ToString) {
        self.notify([Notice::caution(text)]);
    }

    /// Adds warnings that already have their severities.
    pub fn notify(&mut self, notices: impl IntoIterator<Item = Notice>) {
        self.notices.extend(notices);
    }

    pub(crate) fn notices(&self) -> &[Notice] {
        &self.notices
    }

    pub(crate) fn name_of(&self, port: &Port) -> Result<&str, Failure> {
        let names = self.names.get_or_init(|| {
            let inputs = self.explanation.inputs.iter();
            (inputs.map(|(name, input)| (input.from.clone(), name.clone()))).collect()
        });
        names.get(port).map(String::as_str).ok_or_else(|| {
            let Port { node, output } = port;
            Failure::new(format!("`{output}` of {node} is not an input of this node"))
                .with_hint("keep the port in a field of the step that is serialised")
        })
    }

    /// Writes a blob into the open `file`, which is at `path`.
    pub(crate) fn copy_blob(
        &self,
        digest: Digest,
        file: &mut File,
        path: &Path,
    ) -> Result<(), Failure> {
        self.fetch_blob(digest, |store, digest| store.copy_into(digest, file, path))
    }

    /// Makes the file at `path` the output `name`.
    pub(crate) fn put_file(&mut self, name: &str, path: &Path) -> Result<Digest, Failure> {
        let digest = (self.store.put_output(path)).map_err(|error| self.void(error))?;
        self.add(name, Ok(digest)).map(|()| digest)
    }

    pub(crate) fn add(
        &mut self,
        name: &str,
        stored: flow_cache::Result<Digest>,
    ) -> Result<(), Failure> {
        let digest = stored.map_err(|error| self.void(error))?;
        paths::published_path(name)?;
        match self.outputs.insert(name.to_owned(), digest) {
            None => Ok(()),
            Some(_) => Err(Failure::new(format!("output `{name}` is written twice"))),
        }
    }

    pub(crate) fn finish(
        mut self,
        mut outcome: Result<(), Stop>,
        seconds: f64,
    ) -> Result<NodeResult, Stop> {
        if outcome.is_ok() && self.notices.iter().any(Notice::is_caution) {
            let severities = Vec::from_iter(self.notices.iter().map(|notice| notice.severity));
            outcome = self.write(SEVERITIES, &severities).map_err(Stop::from);
        }
        self.fault.into_inner().map_or(outcome, Err)?;
        Ok(NodeResult {
            explanation: self.explanation,
            outputs: self.outputs,
            warnings: self.notices.iter().map(Notice::to_string).collect(),
            seconds,
        })
    }

    fn declared(&self, name: &str) -> Result<Option<Digest>, Failure> {
        let input = self.explanation.inputs.get(name).map(|input| input.digest);
        input.ok_or_else(|| Failure::unknown("declared input", name, self.input_names()))
    }

    fn fetch<T>(
        &self,
        name: &str,
        how: impl FnOnce(&Store, Digest) -> flow_cache::Result<T>,
    ) -> Result<T, Failure> {
        self.fetch_blob(self.digest(name)?, how)
    }

    fn fetch_blob<T>(
        &self,
        digest: Digest,
        how: impl FnOnce(&Store, Digest) -> flow_cache::Result<T>,
    ) -> Result<T, Failure> {
        how(&self.store, digest).map_err(|error| {
            if error.is_loss() {
                let message = error.to_string();
                self.fault.get_or_init(|| Stop::Lost { digest, message });
            }
            self.void(error)
        })
    }

    fn void(&self, error: flow_cache::Error) -> Failure {
        let failure = Failure::from(error);
        self.fault.get_or_init(|| Stop::Failed(failure.clone()));
        failure
    }
}

//! The engine through its public interface. Most tests assert which nodes ran.

mod commands;
mod damage;
mod explaining;
mod failing;
mod garbage;
mod graphs;
mod keys;
mod publishing;
mod scheduling;
mod sources;
mod steps;
mod world;

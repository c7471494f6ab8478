//! The engine through its public interface. Most tests assert which nodes ran.

mod commands;
mod damage;
mod explaining;
mod failing;
mod forcing;
mod garbage;
mod graphs;
mod keys;
mod places;
mod publishing;
mod scheduling;
mod sources;
mod steps;
mod world;

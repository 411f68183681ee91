//! The library through its public interface, against the obvious algorithms on flat arrays.

mod algebra;
mod balance;
mod combine;
mod compare;
mod components;
mod damage;
mod image_crate;
mod interface;
mod leaves;
mod merging;
mod mesh;
mod models;
mod morphology;
mod neighbours;
mod path;
mod polarity;
mod queries;
mod reduce;
mod rle;
mod round_trip;
mod salvage;
mod seeds;
mod sizes;
mod support;
mod vectors;
mod views;

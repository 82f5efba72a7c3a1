//! Whole models against answers known from theory or from a textbook.

mod breakdowns;
mod inventory;
mod law_kelton;
mod limited_lines;
mod plugged_in;
mod priorities;
mod service_rates;
mod support;
mod worldviews;

//! Answers and traces as text, JSON or HTML.

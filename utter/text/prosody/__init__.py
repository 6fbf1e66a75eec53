"""Parsing, phrasing and weak forms: Umeda and Teranishi's rules, and a learned model."""

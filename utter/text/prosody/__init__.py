"""Umeda and Teranishi's parser, breath groups and weak forms."""

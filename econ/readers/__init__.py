"""Readers: files as people and agencies save them in, labelled data out."""

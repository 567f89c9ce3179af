"""The exact calculator: Leontief systems, generalised inverses and the effects they give."""

"""Models, results, file formats and the verifier. Nothing here knows Ray or HTTP."""

"""Goal-directed search for the steps of a proof."""

"""From a model to its best extremal, with no guess. `strategy` orders the stages."""

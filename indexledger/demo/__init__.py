"""An invented market, and the short story that `indexledger demo` tells with it."""

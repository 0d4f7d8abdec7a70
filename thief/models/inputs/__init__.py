"""What models see. `known` cuts a market to what was out in time; the others make named columns of the result."""

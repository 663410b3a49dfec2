mod bars;
mod descent;
mod weights;

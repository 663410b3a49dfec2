mod integrity;
mod shares;
mod waves;

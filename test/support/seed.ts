import fc from 'fast-check';

// Every run tries the same inputs; set SEED to explore others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });

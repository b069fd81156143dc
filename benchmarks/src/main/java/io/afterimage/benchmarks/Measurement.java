package io.afterimage.benchmarks;

import io.afterimage.testsupport.Database;

/**
 * One engine in one scenario.
 *
 * @param perSecond with the wait for background clean-up counted as running time
 * @param exact whether each database changed by exactly what the acknowledged commits add up to
 */
record Measurement(
        Database database,
        String engine,
        Scenario scenario,
        double perSecond,
        double medianMillis,
        long failed,
        boolean exact) {

    double figure() {
        return scenario.isLatency() ? medianMillis : perSecond;
    }
}

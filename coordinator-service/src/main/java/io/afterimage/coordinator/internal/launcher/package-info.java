/** The main class of the runnable jar: unpacks the libraries and runs the coordinator, with Open Liberty in its JVM. */
@NullMarked
package io.afterimage.coordinator.internal.launcher;

import org.jspecify.annotations.NullMarked;

/** The main class of the runnable jar: unpacks Open Liberty and runs it in this JVM. */
@NullMarked
package io.afterimage.coordinator.internal.launcher;

import org.jspecify.annotations.NullMarked;

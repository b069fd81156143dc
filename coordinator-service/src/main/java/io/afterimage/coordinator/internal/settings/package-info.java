/** The coordinator's settings. Needs only the JDK, so the launcher checks them before Liberty starts. */
@NullMarked
package io.afterimage.coordinator.internal.settings;

import org.jspecify.annotations.NullMarked;

/** What the coordinator tells without being asked by a person: rates, metrics and the webhook. */
@NullMarked
package io.afterimage.coordinator.internal.signals;

import org.jspecify.annotations.NullMarked;

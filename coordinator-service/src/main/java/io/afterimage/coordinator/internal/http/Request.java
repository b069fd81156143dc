package io.afterimage.coordinator.internal.http;

import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpHeaders;
import java.net.URI;
import java.nio.ByteBuffer;

/** A whole request. */
record Request(String method, URI uri, HttpHeaders headers, ByteBuffer body) {

    String path() {
        return requireNonNullElse(uri.getRawPath(), "");
    }

    boolean onlyReads() {
        return method.equals("GET") || method.equals("HEAD");
    }

    /** Browsers say where a request comes from, and no page can change that. Other callers say nothing. */
    boolean comesFromAnotherSite() {
        String site = headers.get("Sec-Fetch-Site");
        if (site != null) {
            return !site.equals("same-origin") && !site.equals("none");
        }
        String origin = headers.get("Origin");
        return origin != null && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(headers.get("Host"));
    }
}

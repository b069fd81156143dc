package io.afterimage.arquillian.mappings;

import java.io.Serializable;
import java.util.Objects;

public final class Place implements Serializable {
    private static final long serialVersionUID = 1L;

    private String area;
    private int slot;

    public Place() {}

    public Place(String area, int slot) {
        this.area = area;
        this.slot = slot;
    }

    String area() {
        return area;
    }

    int slot() {
        return slot;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Place that && area.equals(that.area) && slot == that.slot;
    }

    @Override
    public int hashCode() {
        return Objects.hash(area, slot);
    }
}

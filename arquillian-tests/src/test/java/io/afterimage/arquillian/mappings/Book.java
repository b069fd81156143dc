package io.afterimage.arquillian.mappings;

import jakarta.persistence.Entity;
import jakarta.persistence.PrimaryKeyJoinColumn;
import jakarta.persistence.Table;

@Entity
@Table(name = "book")
@PrimaryKeyJoinColumn(name = "product_id")
public class Book extends Product {
    private int pages = 100;

    public int pages() {
        return pages;
    }

    public void tear(int count) {
        pages -= count;
    }
}

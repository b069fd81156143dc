package io.afterimage.examples.stock;

import jakarta.json.bind.annotation.JsonbPropertyOrder;
import java.math.BigDecimal;

@JsonbPropertyOrder({"product", "available", "price"})
public record Item(String product, int available, BigDecimal price) {}

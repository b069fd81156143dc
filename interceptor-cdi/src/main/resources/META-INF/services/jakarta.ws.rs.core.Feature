io.afterimage.cdi.internal.xid.RestServerFeature

<?xml version="1.0" encoding="UTF-8"?>
<!-- For WildFly. Other servers ignore it. -->
<jboss-deployment-structure>
  <deployment>
    <exclude-subsystems>
      <subsystem name="jaxrs"/>
      <subsystem name="weld"/>
    </exclude-subsystems>
    <dependencies>
      <module name="io.afterimage.drivers" optional="true" services="import"/>
      <module name="jdk.unsupported"/>
    </dependencies>
  </deployment>
</jboss-deployment-structure>

<?xml version="1.0" encoding="UTF-8"?>
<!--
  Defines <afterimageContext/> inside <contextService>. A context service of server.xml clears all context that is not
  Liberty's own, and has no element to keep some. This one sets what @ContextServiceDefinition would.
-->
<metatype:MetaData xmlns:metatype="http://www.osgi.org/xmlns/metatype/v1.1.0"
                   xmlns:ibm="http://www.ibm.com/xmlns/appservers/osgi/metatype/v1.0.0">
  <Designate factoryPid="io.afterimage.context">
    <Object ocdref="io.afterimage.context"/>
  </Designate>
  <OCD id="io.afterimage.context" ibm:extends="com.ibm.wsspi.threadcontext.config" ibm:extendsAlias="!afterimageContext"
       name="Afterimage context" description="Carries the global transaction to other threads.">
    <AD id="threadContextProvider" type="String" default="io.openliberty.thirdparty.context.provider" name="internal" description="internal"/>
    <AD id="propagated" type="String" cardinality="-1" default="GlobalTransaction" name="internal" description="internal"/>
    <!-- These two lists must exist, and an empty default would leave them out. -->
    <AD id="cleared" type="String" cardinality="-1" default="none" name="internal" description="internal"/>
    <AD id="unchanged" type="String" cardinality="-1" default="none" name="internal" description="internal"/>
    <AD id="remaining" type="String" default="cleared" name="internal" description="internal"/>
  </OCD>
</metatype:MetaData>

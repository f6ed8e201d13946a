package programs;

import org.apache.spark.SparkConf;
import org.apache.spark.serializer.JavaSerializer;

/** A class that executors need before they have fetched any jar. */
public final class OwnSerializer extends JavaSerializer {
  public OwnSerializer() {
    this(new SparkConf());
  }

  public OwnSerializer(SparkConf conf) {
    super(conf);
  }
}

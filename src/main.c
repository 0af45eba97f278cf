#include "src/coppice.h"

int main(int argc, char **argv)
{
    return cop_main(argc, argv, NULL);
}
